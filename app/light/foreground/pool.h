/* Shares a value among all the cells of about one colour, as a bilateral filter of endless radius would. Use
 * a pool from one thread at a time. */
#pragma once

#include "light/foreground/cells.h"

enum { GN_COLOUR_BINS = 22, GN_COLOUR_BIN_COUNT = GN_COLOUR_BINS * GN_COLOUR_BINS * GN_COLOUR_BINS };

/* This is scratch space. */
typedef struct {
    uint16_t bins[GN_MAX_CELLS];
    vec2s sums[2][GN_COLOUR_BIN_COUNT];
} gn_colour_pool;

/* Colours are cut into bins of this size around this centre. Those beyond the last bins join them. */
typedef struct {
    vec3s centre, size;
    bool of_residuals; /* The colour is the seen one less the recalled one. */
} gn_binning;

/* Replaces each value in the rectangle with the weighted mean over its colour. A rare colour tends to 0. */
void gn_pool_by_colour(gn_colour_pool *pool, const gn_cells *cells, gn_rect rect, const gn_binning *scheme,
                       const float *weights, float *values);
