/* Measuring masks with OpenCV. A mask has a byte for each pixel, which is not 0 where it is set. Thread-safe.
 */
#pragma once

#include <stdint.h>

#include "core/error.h"

/* Numbers the patches of set pixels that share sides from 1, and the rest 0. */
bool gn_cv_label(const uint8_t *mask, int width, int height, int32_t *labels, int *count, gn_error *error);

/* The exact distance from each pixel's centre to the nearest that is not set. */
bool gn_cv_distances(const uint8_t *mask, int width, int height, float *distances, gn_error *error);
