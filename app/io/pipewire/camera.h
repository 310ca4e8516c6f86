/* The camera's part of the table in io/pipewire/table.h, which describes these functions. */
#pragma once

#include "io/pipewire/table.h"

gn_pw_camera *gn_pw_camera_open(int width, int height, int frames_per_s, gn_pw_patience patience,
                                gn_error *error);
bool gn_pw_camera_send(gn_pw_camera *camera, const gn_image *image, gn_error *error);
void gn_pw_camera_close(gn_pw_camera **camera);
