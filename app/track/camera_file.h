#pragma once

#include "track/camera.h"

/* Reads OpenCV's calibration file (docs/formats.md). The size is 0 x 0 if the file gives none. */
bool gn_camera_read(const char *path, gn_camera *camera, gn_error *error);
