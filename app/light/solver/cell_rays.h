/* The rays from every patch of the stage to one cell of a sky grid. Each cell takes other points of the
 * patches, so a lobe's many cells add up to a fine sampling. */
#pragma once

#include "io/cache.h"
#include "light/solver/sky_grid.h"
#include "light/solver/stage.h"

enum { GN_CELL_RAYS = 4 }; /* from each patch */

typedef struct {
    vec3s directions[GN_CELL_RAYS];
    vec2s points[GN_CELL_RAYS];
} gn_cell_rays;

gn_cell_rays gn_cell_rays_of(gn_sky_cell cell);

/* For each patch, a bit for each of its rays that is blocked. */
void gn_cell_rays_trace(const gn_stage *stage, gn_sky_cell cell, uint8_t *blocked);

/* Names what that gives for the coarsest grid. */
gn_cache_key gn_cell_rays_key(const gn_stage *stage);

/* From unit power in the cell. On the sheet it is less the open desk's, so that most patches have none. */
float gn_cell_shade(const gn_stage *stage, const gn_cell_rays *rays, int patch, unsigned blocked);
float gn_cell_open_shade(const gn_cell_rays *rays);

/* The bits for which that is surely 0. */
static inline uint8_t gn_cell_rays_without_effect(const gn_stage *stage, int patch) {
    return patch < stage->desk_count ? 0 : (1 << GN_CELL_RAYS) - 1;
}
