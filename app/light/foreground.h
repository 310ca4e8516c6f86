/* The real things that have come into the picture since the desk was learnt, and the shadows that they cast
 * on it. An observer finds them, and the renderer hides and dims objects by them. The picture is described in
 * square cells of a few pixels. A foreground is a plain value, so threads may share one that none changes. */
#pragma once

#include <stdint.h>

#include "core/math/vec.h"
#include "core/rect.h"

enum { GN_MAX_CELLS = 320 * 256, GN_MAX_THINGS = 16, GN_UNSHADED = 255 };

typedef struct {
    int columns, rows, cell_px; /* The last few pixels of a row or a column may lie beyond the cells. */

    int thing_count;
    /* Each thing meets the desk at this distance from the point under the camera, the nearest first. A hand
     * that reaches into the picture is at 0, and so in front of everything. */
    float distances_mm[GN_MAX_THINGS];
    gn_rect bounds;               /* No cell outside it shows a thing. */
    uint8_t things[GN_MAX_CELLS]; /* Row by row, each is 0 for the desk, or else 1 + the index of a thing. */

    gn_rect shadow_bounds; /* No cell outside it is shaded. */
    /* Each is the share of its usual light that the desk gets, out of GN_UNSHADED. Behind a thing, it is
     * carried over from the desk nearby. */
    uint8_t shade[GN_MAX_CELLS];
} gn_foreground;

static inline bool gn_foreground_is_empty(const gn_foreground *foreground) {
    return !foreground->thing_count && gn_rect_is_empty(foreground->shadow_bounds);
}

static inline bool gn_foreground_has_hand(const gn_foreground *foreground) {
    return foreground->thing_count > 0 && foreground->distances_mm[0] == 0;
}

/* Returns the entry of `things` for a pixel, or 0 outside the picture. */
int gn_foreground_thing_at(const gn_foreground *foreground, vec2s pixel);

/* Returns the shade at a pixel, from 0 to 1, interpolated between cells. Off the picture it fades to 1. */
float gn_foreground_shade_at(const gn_foreground *foreground, vec2s pixel);

/* Returns whether a pixel shows a thing, or lies in a distinct shadow. */
bool gn_foreground_touches(const gn_foreground *foreground, vec2s pixel);
