/* Calibrations that are kept under the webcam's own name, one for each size, in
 * $XDG_CONFIG_HOME/gnomon/cameras. */
#pragma once

#include "camera/camera.h"
#include "io/path.h"

/* Writes where it went to `path`. */
bool gn_profile_save(const char *camera_name, const gn_camera *camera, gn_path *path, gn_error *error);

/* The newest for pictures of this shape, or of any if the width is 0. Returns false if there is none. One
 * that cannot be read is told to the listener. */
bool gn_profile_find(const char *camera_name, int width, int height, gn_listener listener, gn_camera *camera,
                     gn_path *path);
