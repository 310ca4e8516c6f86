/* Landscape pages, drawn with cairo in millimetres from the middle, with +Y up as on the board. */
#pragma once

#include <cairo.h>

#include "core/error.h"
#include "core/math/vec.h"

#define GN_A4_MM gn_vec2(297, 210)
#define GN_LETTER_MM gn_vec2(279.4f, 215.9f)

/* Starts in black. */
typedef void gn_page_painter(cairo_t *page, const void *subject);

/* Atomic. A PDF, or a PNG of 8 pixels a millimetre, by the ending. */
bool gn_page_write(const char *path, vec2s size_mm, gn_page_painter *paint, const void *subject,
                   gn_error *error);

/* One line, centred on a point of its baseline. */
void gn_page_text(cairo_t *page, vec2s at_mm, float size_mm, const char *text);

/* The left and right margins that A4 and Letter share get a line of text and a scale bar. They stay 130 mm
 * from the middle. */
void gn_page_margins(cairo_t *page, const char *instruction);
