/* Multiplies part of a frame by a smaller picture of factors that is warped over it. This is the only step
 * that touches most of a frame's pixels, and it runs on the CPU because a software OpenGL takes three
 * times as long. Threads may process separate strips at once. */
#pragma once

#include "camera/response.h"
#include "core/filter/grain.h"
#include "render/composite/matte.h"

enum { GN_WARP_CELL_PX = 8, GN_WARP_MAX_CELLS = GN_IMAGE_MAX_SIDE / GN_WARP_CELL_PX };

/* A texel's factor for a channel is that channel plus alpha, over 255. This texel stands for 1. */
#define GN_UNIT_FACTOR 0x00ffffffu

/* A factor multiplies a code, which is right only under a power law. For any other curve, this table holds
 * the result for each factor out of 255 and each code. The factor still stands for a power of the light's
 * gain. */
typedef struct {
    uint8_t codes[2 * 256][256];
} gn_warp_table;

void gn_warp_table_fill(gn_warp_table *table, const gn_response *response);

/* One row of square cells, which may overhang the frame's right and bottom edges. Everything is borrowed. */
typedef struct {
    int left, top; /* The strip starts at this pixel. */
    int cell_count;
    /* These give the cells' corners in the factors' texels, whose centres lie on whole numbers. Each array
     * has cell_count + 1 entries. In the frame, the corners are the centres of every eighth pixel. */
    const vec2s *upper, *lower;
    const gn_warp_table *table; /* It is NULL under a power law. */
    const gn_grain_tile *grain; /* It restores the noise that a shadow takes away. It may be NULL. */
    const gn_matte *matte;      /* Pixels keep their values as far as it covers them. It may be NULL. */
} gn_warp_strip;

/* Writes the strip's pixels to the same place in `shaded`. `factors` is at least 2 x 2, and is clamped at
 * its border. */
void gn_warp_multiply(const gn_image *frame, const gn_image *factors, const gn_warp_strip *strip,
                      const gn_image *shaded);
