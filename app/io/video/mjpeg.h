/* Decodes the JPEG frames of cameras strictly, since a torn frame that is patched up would be tracked and
 * recorded. Thread-safe. */
#pragma once

#include "core/image.h"

/* Allocates the image, or returns false if any of the picture is missing or damaged. It accepts what sound
 * cameras send: no Huffman tables, no end marker, and padding. */
bool gn_mjpeg_decode(const uint8_t *bytes, size_t size, gn_image *image);
