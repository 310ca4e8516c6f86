/* The flat things that people print. Each is a gn_page_painter. */
#pragma once

#include "kit/print/page.h"

/* The subject is a gn_kit. */
void gn_paint_sheet(cairo_t *page, const void *kit);

/* 9 x 6 inner corners, 25 mm apart. It takes no subject. */
void gn_paint_chessboard(cairo_t *page, const void *nothing);
