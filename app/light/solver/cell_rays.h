/* Traces shadow rays from every patch to one cell of a sky grid. Each cell's rays start from different points
 * of the patches, so the many cells of a lobe add up to a fine sampling. These functions keep no state, so
 * any thread may call them. */
#pragma once

#include "io/cache.h"
#include "light/solver/patch_set.h"
#include "light/solver/sky_grid.h"

enum { GN_CELL_RAYS = 4 }; /* Number of rays from each patch to each cell. */

typedef struct {
    vec3s directions[GN_CELL_RAYS]; /* Unit vectors into the cell. */
    vec2s points[GN_CELL_RAYS];     /* Origins on a patch, as coordinates for gn_patch_point. */
} gn_cell_rays;

gn_cell_rays gn_cell_rays_of(gn_sky_grid_cell cell);

/* Writes a mask for each patch to `blocked`, with a bit set for each ray that the object blocks. */
void gn_cell_rays_trace(const gn_patch_set *patch_set, gn_sky_grid_cell cell, uint8_t *blocked);

/* Returns the cache key for the masks of all the cells of the coarsest grid. */
gn_cache_key gn_cell_rays_key(const gn_patch_set *patch_set);

/* Returns a patch's shade from unit power in the cell, given the patch's mask. For a patch on the sheet, the
 * open desk's shade is subtracted, so that the result is 0 outside the shadow. */
float gn_cell_shade(const gn_patch_set *patch_set, const gn_cell_rays *rays, int patch, unsigned blocked);

/* Returns the open desk's shade from unit power in the cell. */
float gn_cell_open_shade(const gn_cell_rays *rays);

/* Returns the mask for which gn_cell_shade is always 0: no ray blocked on the sheet, or all on the object. */
static inline uint8_t gn_cell_rays_without_effect(const gn_patch_set *patch_set, int patch) {
    return patch < patch_set->sheet_count ? 0 : (1 << GN_CELL_RAYS) - 1;
}
