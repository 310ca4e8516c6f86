/* The areas of a page, and the plain shapes that are painted in them. Positions are in millimetres, with +Y
 * down, and colours are sRGB. */
#pragma once

#include <cairo.h>

#include "core/math/vec.h"

typedef struct {
    float x, y, width, height; /* The position is that of the top left corner. */
} gn_area;

static inline vec2s gn_area_middle(gn_area area) {
    return gn_vec2(area.x + area.width / 2, area.y + area.height / 2);
}

/* These return what is left of an area without its top or its left side. */
static inline gn_area gn_area_below(gn_area area, float top_mm) {
    return (gn_area){area.x, area.y + top_mm, area.width, area.height - top_mm};
}

static inline gn_area gn_area_beside(gn_area area, float left_mm) {
    return (gn_area){area.x + left_mm, area.y, area.width - left_mm, area.height};
}

/* Sets the colour of what is painted next. */
void gn_paint_in(cairo_t *page, vec3s rgb);

/* These paint the current path. */
void gn_paint_fill(cairo_t *page, vec3s rgb);
void gn_paint_stroke(cairo_t *page, vec3s rgb, float width_mm);

/* Paints a line along the top of an area. */
void gn_paint_rule(cairo_t *page, gn_area area, vec3s rgb, float width_mm);

/* Fills an area, with rounded corners. */
void gn_paint_panel(cairo_t *page, gn_area area, vec3s rgb);

void gn_paint_disc(cairo_t *page, vec2s middle_mm, float diameter_mm, vec3s rgb);
