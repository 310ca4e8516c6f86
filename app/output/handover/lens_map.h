/* Describes a lens's distortion to a renderer that has only a pinhole camera. That renders a wider view at
 * the frame's size, and an ST map then takes each pixel of the frame from it. Thread-safe. */
#pragma once

#include "camera/camera.h"

/* Returns how many times wider the view must be, about the picture's middle. It is 1 without distortion. */
float gn_lens_overscan(const gn_camera *camera);

/* Writes the map as OpenEXR. Red and green run from 0 to 1, from the render's bottom left corner. Blue is 1.
 */
bool gn_lens_map_write(const char *path, const gn_camera *camera, gn_error *error);
