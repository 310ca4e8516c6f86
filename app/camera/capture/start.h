/* Starts the input, with the best that is known of its camera. */
#pragma once

#include "camera/camera.h"
#include "camera/capture/capture.h"

/* The camera is that of the file, if one is named, or else the webcam's saved profile; either is scaled to
 * the input. Without them `calibrated` is false, and only its size counts. */
gn_capture *gn_source_start(const gn_capture_options *options, const char *camera_path, gn_camera *camera,
                            bool *calibrated, gn_error *error);
