/* Camera profiles: calibrations saved under the webcam's model name, one for each picture size, in
 * $XDG_CONFIG_HOME/gnomon/cameras. Any thread may call these functions. */
#pragma once

#include "camera/camera.h"
#include "io/path.h"

/* Saves the camera's profile, and sets `path` to the file that was written. */
bool gn_profile_save(const char *camera_name, const gn_camera *camera, gn_path *path, gn_error *error);

/* Finds the newest profile with this aspect ratio, and scales it to this size. A width of 0 finds the newest
 * of any size, unscaled. Returns false, and leaves `camera` and `path` alone, if there is none. A file that
 * cannot be read is reported to the listener and skipped. */
bool gn_profile_find(const char *camera_name, int width, int height, gn_listener listener, gn_camera *camera,
                     gn_path *path);
