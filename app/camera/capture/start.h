/* Starts a capture, and finds the best calibration that there is for its camera. */
#pragma once

#include "camera/camera.h"
#include "camera/capture/capture.h"

/* Starts a capture, or returns NULL. `camera` is read from `camera_path` if that is not NULL, or else from
 * the webcam's saved profile, and is turned and scaled to the input. If there is neither, `calibrated` is
 * false and only the camera's size is meaningful. Any thread may call this function. */
gn_capture *gn_source_start(const gn_capture_options *options, const char *camera_path, gn_camera *camera,
                            bool *calibrated, gn_error *error);
