/* Rotates and mirrors images with OpenCV. Thread-safe. */
#pragma once

#include "core/image.h"

/* Rotates an image clockwise by 0 to 3 quarter turns, and then mirrors it left to right if `mirror` is set. A
 * rotation reallocates the pixels, so the image must own them. */
bool gn_cv_orient(gn_image *image, int quarter_turns, bool mirror, gn_error *error);
