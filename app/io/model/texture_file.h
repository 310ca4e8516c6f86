/* Decodes the pictures that models use as textures. Thread-safe. */
#pragma once

#include "core/image.h"

/* Decodes what OpenCV reads, or TGA or DDS. Keeps alpha, and shrinks each side to at most `max_side` pixels.
 * The caller frees the image after success. */
bool gn_texture_decode(const void *data, size_t size, int max_side, gn_image *image, gn_error *error);
