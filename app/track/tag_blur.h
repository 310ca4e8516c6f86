/* Measures a frame's blur on one tag. The tag's whole pattern is fitted, so the blur may be as wide as a
 * cell, and the corners show which way it slants. Thread-safe. */
#pragma once

#include "camera/optics.h"
#include "track/board.h"

/* Fits a Gaussian blur in linear light; the camera's sharpening is undone first, and the result includes the
 * pixels' own width. `blur` holds the initial guess on entry. Returns false, and leaves `blur` alone, if the
 * tag is out of the picture, partly hidden or too small. */
bool gn_measure_tag_blur(const gn_board *board, const gn_view *view, gn_sharpening sharpening, int id,
                         gn_blur *blur);
