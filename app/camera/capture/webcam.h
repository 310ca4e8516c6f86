/* Reads a V4L2 webcam. If the options name none, it takes the first colour camera that really streams. */
#pragma once

#include "camera/capture/live_camera.h"

enum { GN_WEBCAM_WIDTH = 1280, GN_WEBCAM_HEIGHT = 720 };

extern const gn_live_camera_type gn_webcam;

/* Gets the model of the webcam that an input names, without starting it. For NULL it is that of the first
 * colour camera. Any thread may call this function. */
bool gn_webcam_name(const char *input, char name[GN_CAMERA_NAME_SIZE], gn_error *error);
