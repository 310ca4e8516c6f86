/* Sets text inside a box, whatever the font's widths are. Positions are in millimetres, with +Y down. */
#pragma once

#include "kit/guide/shapes.h"

typedef struct {
    float size_mm;
    vec3s rgb;
    bool is_bold, is_code, is_centred;
} gn_text_style;

/* Wraps the text to the area's width, at spaces where it can. A line feed starts a new line. Text that is too
 * long is set smaller, and what does not fit at about a third of its size is replaced by an ellipsis. Returns
 * the height that it took. The text must be one that gn_text_can_show accepts. */
float gn_text_paint(cairo_t *page, gn_area area, gn_text_style style, const char *text);

/* Returns whether the text is valid UTF-8, and the font has a glyph for every character. */
bool gn_text_can_show(cairo_t *page, gn_text_style style, const char *text);
