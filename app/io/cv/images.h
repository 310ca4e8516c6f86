/* Reshaping images with OpenCV. Thread-safe. */
#pragma once

#include "core/image.h"

/* Replaces the image with itself turned clockwise, and then mirrored left to right. */
bool gn_cv_orient(gn_image *image, int quarter_turns, bool mirror, gn_error *error);
