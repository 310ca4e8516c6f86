#include "light/foreground.h"

static const float DISTINCT_SHADE = 0.88f;
static const float FADE_CELLS = 12;

static vec2s cell_of(const gn_foreground *foreground, vec2s pixel) {
    return glms_vec2_subs(glms_vec2_divs(glms_vec2_adds(pixel, 0.5f), (float)foreground->cell_px), 0.5f);
}

int gn_foreground_thing_at(const gn_foreground *foreground, vec2s pixel) {
    const vec2s cell = glms_vec2_adds(cell_of(foreground, pixel), 0.5f);
    const gn_rect bounds = foreground->bounds;
    return cell.x >= (float)bounds.left && cell.y >= (float)bounds.top && cell.x < (float)bounds.right &&
                   cell.y < (float)bounds.bottom
               ? foreground->things[(int)cell.y * foreground->columns + (int)cell.x]
               : 0;
}

float gn_foreground_shade_at(const gn_foreground *foreground, vec2s pixel) {
    if (gn_rect_is_empty(foreground->shadow_bounds))
        return 1;
    const vec2s cell = cell_of(foreground, pixel),
                within = gn_vec2(fminf(fmaxf(cell.x, 0), (float)foreground->columns - 1.001f),
                                 fminf(fmaxf(cell.y, 0), (float)foreground->rows - 1.001f));
    const int x = (int)within.x, y = (int)within.y;
    const uint8_t *upper = &foreground->shade[y * foreground->columns + x],
                  *lower = upper + foreground->columns;
    const float across = within.x - (float)x,
                shade = glm_lerp(glm_lerp(upper[0], upper[1], across), glm_lerp(lower[0], lower[1], across),
                                 within.y - (float)y);
    return glm_lerp(shade / GN_UNSHADED, 1, fminf(glms_vec2_distance(cell, within) / FADE_CELLS, 1));
}

bool gn_foreground_touches(const gn_foreground *foreground, vec2s pixel) {
    return gn_foreground_thing_at(foreground, pixel) ||
           gn_foreground_shade_at(foreground, pixel) < DISTINCT_SHADE;
}
