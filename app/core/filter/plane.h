/* Blurs a small picture of one channel, whose floats lie row by row with no padding. Thread-safe. */
#pragma once

#include "core/math/vec.h"

enum { GN_PLANE_MAX_SIDE = 96 };

/* Applies a Gaussian with these standard deviations, in samples. It is cut off at 16 samples, and the border
 * is repeated outward. `from` and `to` may be the same. */
void gn_plane_blur(const float *from, int width, int height, vec2s deviations, float *to);
