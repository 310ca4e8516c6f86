#pragma once

#include "camera/camera.h"
#include "io/cv/calibration.h"

/* Reads OpenCV's calibration file (docs/formats.md). The size is 0 x 0 if the file gives none. */
bool gn_camera_read(const char *path, gn_camera *camera, gn_error *error);

/* Reads the file and scales its lens to pictures of this size. Fails if they have another shape. */
bool gn_camera_read_for_size(const char *path, int width, int height, gn_camera *camera, gn_error *error);

/* Atomic. XML or JSON by the ending, and else YAML. Only the five usual terms of distortion are kept. */
bool gn_camera_write(const char *path, const gn_camera *camera, gn_error *error);

/* Whether it is a camera that Gnomon can use. */
bool gn_calibration_check(const gn_cv_calibration *file, gn_error *error);

gn_camera gn_camera_of_calibration(const gn_cv_calibration *file);
