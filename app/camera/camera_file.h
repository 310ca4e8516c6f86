/* Reads and writes OpenCV's calibration files, which docs/formats.md describes. Thread-safe. */
#pragma once

#include "camera/camera.h"
#include "io/cv/calibration.h"

/* Reads a calibration file. The camera's size is 0 x 0 if the file gives none. */
bool gn_camera_read(const char *path, gn_camera *camera, gn_error *error);

/* Reads a calibration file and scales the camera to this size. Fails if the aspect ratio differs. */
bool gn_camera_read_for_size(const char *path, int width, int height, gn_camera *camera, gn_error *error);

/* Writes the file atomically: as XML or JSON if the path ends so, and otherwise as YAML. Of the distortion,
 * only k1, k2, p1, p2 and k3 are written. */
bool gn_camera_write(const char *path, const gn_camera *camera, gn_error *error);

/* Fails unless the calibration has a version, a lens model and values that Gnomon can use. */
bool gn_calibration_check(const gn_cv_calibration *file, gn_error *error);

gn_camera gn_camera_of_calibration(const gn_cv_calibration *file);
