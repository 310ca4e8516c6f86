/* Rotates, mirrors and scales images with OpenCV. Thread-safe. */
#pragma once

#include "core/image.h"

/* Rotates an image clockwise by 0 to 3 quarter turns, and then mirrors it left to right if `mirror` is set. A
 * rotation reallocates the pixels, so the image must own them. */
bool gn_cv_orient(gn_image *image, int quarter_turns, bool mirror, gn_error *error);

/* Allocates a copy of an image in which each side is averaged down to at most `max_side` pixels. */
bool gn_cv_shrink(const gn_image *image, int max_side, gn_image *copy, gn_error *error);

/* Fills one image from another of any size, by bilinear interpolation. */
bool gn_cv_scale(const gn_image *image, const gn_image *scaled, gn_error *error);
