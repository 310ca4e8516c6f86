/* Reads and writes OpenCV's calibration files, which docs/formats.md describes, and fits them to an input.
 * Thread-safe. */
#pragma once

#include "camera/camera.h"
#include "io/cv/calibration.h"

/* Which pictures a file's numbers describe. */
typedef enum {
    GN_AXES_UNSTATED, /* Other tools calibrate either the sensor's pictures or upright ones. */
    GN_AXES_UPRIGHT,  /* Earlier releases calibrated upright pictures, and did not record their turn. */
    GN_AXES_SENSOR
} gn_camera_axes;

/* A calibration as its file has it. It is a plain value. */
typedef struct {
    const char *path; /* Borrowed name of the file, for messages. */
    gn_camera camera; /* Its size is 0 x 0 if the file gives none. */
    gn_camera_axes axes;
    gn_orientation
        as_calibrated; /* With GN_AXES_SENSOR, this turned the calibration's own pictures upright. */
} gn_camera_file;

/* Reads a calibration file. The listener hears of whatever in it is ignored or doubtful. */
bool gn_camera_file_read(const char *path, gn_listener listener, gn_camera_file *file, gn_error *error);

/* Stretches a calibration that was made on a video's stored pixels, which have this width over height, as its
 * frames are stretched. Its unequal focal lengths tell it from one that was made on square pixels, which is
 * left alone. */
void gn_camera_file_unsqueeze(gn_camera_file *file, float pixel_aspect);

/* Turns and scales a file's camera to upright pictures of this size, which `orientation` made from the
 * sensor's. Fails if their shape differs, or if the principal point cannot be theirs. */
bool gn_camera_file_fit(const gn_camera_file *file, int width, int height, gn_orientation orientation,
                        gn_listener listener, gn_camera *camera, gn_error *error);

/* These are silent shorthands: one for reading alone, and one for also fitting to unturned pictures. */
bool gn_camera_read(const char *path, gn_camera *camera, gn_error *error);
bool gn_camera_read_for_size(const char *path, int width, int height, gn_camera *camera, gn_error *error);

/* Writes the camera of upright pictures, which `orientation` made from the sensor's, in the sensor's axes.
 * The file appears atomically: as XML or JSON if the path ends so, and otherwise as YAML. Of the distortion,
 * only k1, k2, p1, p2 and k3 are written. */
bool gn_camera_write(const char *path, const gn_camera *upright, gn_orientation orientation, gn_error *error);

/* Fails unless the calibration has a version, a lens model and values that Gnomon can use. */
bool gn_calibration_check(const gn_cv_calibration *file, gn_error *error);

gn_camera gn_camera_of_calibration(const gn_cv_calibration *file);
