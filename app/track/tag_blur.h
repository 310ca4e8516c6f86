/* Measures a frame's blur on one tag. Its whole pattern is fitted, so the blur may be as wide as a cell, and
 * the corners tell which way it slants. */
#pragma once

#include "camera/view.h"
#include "core/filter/terms.h"
#include "track/board.h"

/* In linear light, and with the pixels' own width. `blur` holds a guess at first. Returns false, and leaves
 * it so, if the tag is out of the picture, partly hidden or too small. */
bool gn_measure_tag_blur(const gn_board *board, const gn_view *view, int id, gn_blur *blur);
