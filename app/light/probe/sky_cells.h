/* How a set of Voronoi cells covers the sky, and the light that is uniform within each. */
#pragma once

#include <stdint.h>

#include "light/light.h"

enum { GN_SKY_SAMPLES = 3 }; /* along each side of a texel of the light's map */

/* All in the board frame, and above the horizon only. */
typedef struct {
    const gn_partitions *cells;       /* borrowed */
    float turn_deg;                   /* of the cells about +Z */
    float desk_weights[GN_MAX_BASIS]; /* the open desk's shade from unit radiance; they sum to 1 */
    uint8_t owners[GN_LIGHT_ROWS / 2][GN_LIGHT_COLUMNS][GN_SKY_SAMPLES * GN_SKY_SAMPLES];
} gn_sky_cells;

void gn_sky_cells_init(gn_sky_cells *sky, const gn_partitions *cells, float turn_deg);

/* Fills the light's map with one radiance in each cell, and `ground` below the horizon. */
void gn_sky_cells_paint(const gn_sky_cells *sky, const vec3s *radiance, vec3s ground, gn_light *light);

/* The light's mean radiance in each cell, or `ground` in one that has no sky. Unless the light has lobes of
 * its own, what is in each cell is named as one. */
void gn_sky_cells_summarise(const gn_sky_cells *sky, vec3s ground, gn_light *light, vec3s *radiance);
