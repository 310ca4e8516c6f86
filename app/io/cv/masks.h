/* Measures masks with OpenCV. A mask has a byte for each pixel, row by row, which is nonzero where the pixel
 * is set. Each result has the mask's size. Thread-safe. */
#pragma once

#include <stdint.h>

#include "core/error.h"

/* Labels the 4-connected components of set pixels from 1 to `*count`, and the other pixels 0. */
bool gn_cv_label(const uint8_t *mask, int width, int height, int32_t *labels, int *count, gn_error *error);

/* Writes the exact Euclidean distance, in pixels, from each pixel to the nearest one that is not set. */
bool gn_cv_distances(const uint8_t *mask, int width, int height, float *distances, gn_error *error);
