/* Reads a phone or another network camera, from the address in the options' `stream`. */
#pragma once

#include "camera/capture/live_camera.h"

extern const gn_live_camera_type gn_network_camera;
