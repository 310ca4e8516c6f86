/* Multiplies part of a frame by a smaller picture of factors that is stretched over it. This is the one step
 * that touches most of a frame's pixels, and a software OpenGL takes three times as long over it. */
#pragma once

#include "core/filter/grain.h"
#include "render/composite/matte.h"

enum { GN_WARP_CELL_PX = 8, GN_WARP_MAX_CELLS = GN_IMAGE_MAX_SIDE / GN_WARP_CELL_PX };

/* A factor is its channel plus alpha, over 255. This one is 1. */
#define GN_UNIT_FACTOR 0x00ffffffu

/* One row of cells, all but the last of which lie wholly in the frame. */
typedef struct {
    int left, top; /* in pixels */
    int cell_count;
    /* Where the cells' corners fall among the factors, whose centres lie on whole numbers. Each has one more
     * than there are cells. The corners are the centres of every eighth pixel. */
    const vec2s *upper, *lower;
    const gn_grain_tile *grain; /* makes up for the noise that a shadow takes away; may be NULL */
    const gn_matte *matte;      /* The pixels that it covers keep their values. It may be NULL. */
} gn_warp_strip;

/* Writes the strip's pixels to the same place in `shaded`. `factors` is at least 2 x 2, and its border
 * repeats. */
void gn_warp_multiply(const gn_image *frame, const gn_image *factors, const gn_warp_strip *strip,
                      const gn_image *shaded);
