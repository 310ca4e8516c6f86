#include "kit/guide/shapes.h"

void gn_paint_in(cairo_t *page, vec3s rgb) {
    cairo_set_source_rgb(page, rgb.x, rgb.y, rgb.z);
}

void gn_paint_fill(cairo_t *page, vec3s rgb) {
    gn_paint_in(page, rgb);
    cairo_fill(page);
}

void gn_paint_stroke(cairo_t *page, vec3s rgb, float width_mm) {
    gn_paint_in(page, rgb);
    cairo_set_line_width(page, width_mm);
    cairo_stroke(page);
}

void gn_paint_rule(cairo_t *page, gn_area area, vec3s rgb, float width_mm) {
    cairo_move_to(page, area.x, area.y);
    cairo_rel_line_to(page, area.width, 0);
    gn_paint_stroke(page, rgb, width_mm);
}

void gn_paint_panel(cairo_t *page, gn_area area, vec3s rgb) {
    const double radius_mm = 2;
    for (int corner = 0; corner < 4; corner++)
        cairo_arc(page, corner == 0 || corner == 3 ? area.x + area.width - radius_mm : area.x + radius_mm,
                  corner < 2 ? area.y + area.height - radius_mm : area.y + radius_mm, radius_mm,
                  corner * GLM_PI_2, (corner + 1) * GLM_PI_2);
    gn_paint_fill(page, rgb);
}

void gn_paint_disc(cairo_t *page, vec2s middle_mm, float diameter_mm, vec3s rgb) {
    cairo_arc(page, middle_mm.x, middle_mm.y, diameter_mm / 2, 0, 2 * GLM_PI);
    gn_paint_fill(page, rgb);
}
