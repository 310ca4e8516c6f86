/* Converts between a light and one radiance for each Voronoi cell of the sky. A gn_sky_cells is read-only
 * once initialised, so threads may share it. */
#pragma once

#include <stdint.h>

#include "light/light.h"

enum { GN_SKY_SAMPLES = 3 }; /* Number of samples along each side of a texel of the light's map. */

/* Tells how the cells cover the upper half of a light's map, in the board frame. */
typedef struct {
    const gn_partitions *cells; /* The cells are borrowed, and outlive this struct. */
    float turn_deg;             /* Turn of the cells about +Z. */
    /* The open desk's shade from unit radiance in each cell. They sum to 1. */
    float desk_weights[GN_MAX_BASIS];
    /* Index of the cell that holds each sample of each texel. */
    uint8_t owners[GN_LIGHT_ROWS / 2][GN_LIGHT_COLUMNS][GN_SKY_SAMPLES * GN_SKY_SAMPLES];
} gn_sky_cells;

void gn_sky_cells_init(gn_sky_cells *sky, const gn_partitions *cells, float turn_deg);

/* Fills the light's map with one radiance for each cell, and with `ground` below the horizon. Removes the
 * light's lobes. */
void gn_sky_cells_paint(const gn_sky_cells *sky, const vec3s *radiance, vec3s ground, gn_light *light);

/* Writes the light's mean radiance in each cell, or `ground` for a cell that has no sky. If no lobes add to
 * the light's map, it also gives the light lobes that describe its brightest cells. */
void gn_sky_cells_summarise(const gn_sky_cells *sky, vec3s ground, gn_light *light, vec3s *radiance);
