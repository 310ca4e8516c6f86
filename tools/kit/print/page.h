/* Draws landscape pages with cairo, in millimetres from the page's middle, with +Y up as on the board. Draw a
 * page from one thread at a time. */
#pragma once

#include <cairo.h>

#include "core/error.h"
#include "core/math/vec.h"

#define GN_A4_MM gn_vec2(297, 210)
#define GN_LETTER_MM gn_vec2(279.4f, 215.9f)

/* Draws a page's content. The colour starts as black, and `subject` is the one given to gn_page_write. */
typedef void gn_page_painter(cairo_t *page, const void *subject);

/* Writes a page atomically: as a PNG of 8 pixels per millimetre if the path ends in .png, and otherwise as a
 * PDF that asks to be printed without scaling. */
bool gn_page_write(const char *path, vec2s size_mm, gn_page_painter *paint, const void *subject,
                   gn_error *error);

/* Selects a typeface, with the same metrics at every scale. */
void gn_page_set_font(cairo_t *page, const char *family, bool is_bold, float size_mm);

/* Draws one line of text, with the middle of its baseline at `at_mm`. */
void gn_page_text(cairo_t *page, vec2s at_mm, float size_mm, const char *text);

/* The scale bar is upright, and this far to the right of the page's middle. */
#define GN_BAR_X_MM 132.8f

/* Draws the instruction in the left margin and a 100 mm scale bar in the right. Both lie about 130 mm from
 * the middle, which fits A4 and Letter alike. */
void gn_page_margins(cairo_t *page, const char *instruction);
