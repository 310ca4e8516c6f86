/* Draws the kit's sheet and the calibration chessboard. The functions are gn_page_painters, and
 * thread-safe. */
#pragma once

#include "kit/print/page.h"

/* The subject is a gn_kit. */
void gn_paint_sheet(cairo_t *page, const void *kit);

/* Draws the sheet without the text and the bar in its margins. The subject is a gn_kit. */
void gn_paint_board(cairo_t *page, const void *kit);

/* Draws a chessboard with 9 x 6 inner corners, 25 mm apart. The subject is ignored. */
void gn_paint_chessboard(cairo_t *page, const void *nothing);
