#include "light/solver/cell_rays.h"

#include "core/math/sampling.h"

/* Raise this version when the rays or the coarsest grid change, so that caches are rebuilt. */
#define METHOD "cell rays 1"

enum { RAYS = GN_CELL_RAYS, BUNDLED = GN_RAY_BUNDLE / RAYS };

gn_cell_rays gn_cell_rays_of(gn_sky_grid_cell cell) {
    static const vec2s ROTATED_GRID[RAYS] = {
        {{0.375f, 0.125f}}, {{0.875f, 0.375f}}, {{0.625f, 0.875f}}, {{0.125f, 0.625f}}};
    gn_cell_rays rays;
    uint32_t order = (uint32_t)(cell.index + 5 * cell.ring);
    for (uint32_t i = 0; i < RAYS; i++) {
        rays.directions[i] = gn_sky_grid_cell_direction(cell, ROTATED_GRID[i]);
        rays.points[i] = gn_sobol(RAYS * (order % 16) + i, 1u << 25, 1u << 25);
    }
    return rays;
}

static vec3s direction_of(const gn_cell_rays *rays, int patch, int ray) {
    return rays->directions[(ray + patch) % RAYS];
}

static void trace_patches(const gn_patch_set *patch_set, const gn_cell_rays *rays, const int *patches,
                          int count, uint8_t *blocked) {
    gn_ray bundle[GN_RAY_BUNDLE];
    for (int i = 0; i < RAYS * count; i++) {
        int patch = patches[i / RAYS];
        bundle[i] = (gn_ray){gn_patch_point(&patch_set->patches[patch], rays->points[i % RAYS]),
                             direction_of(rays, patch, i)};
    }
    unsigned bits = gn_raycast_blocked(patch_set->raycaster, bundle, RAYS * count);
    for (int i = 0; i < count; i++)
        blocked[patches[i]] = bits >> RAYS * i & ((1 << RAYS) - 1);
}

static bool needs_rays(const gn_patch_set *patch_set, int index, vec3s direction, float step_rad) {
    const gn_patch *patch = &patch_set->patches[index];
    if (index >= patch_set->sheet_count)
        return glms_vec3_dot(patch->normal, direction) > -step_rad;
    vec3s away_mm = glms_vec3_abs(glms_vec3_sub(patch->centre_mm, patch_set->bounds_mm.centre));
    return gn_ray_passes_near(patch_set->bounds_mm, (gn_ray){patch->centre_mm, direction},
                              2 + step_rad / 2 * (away_mm.x + away_mm.y));
}

void gn_cell_rays_trace(const gn_patch_set *patch_set, gn_sky_grid_cell cell, uint8_t *blocked) {
    const gn_cell_rays rays = gn_cell_rays_of(cell);
    const vec3s direction = gn_sky_grid_cell_direction(cell, gn_vec2(0.5f, 0.5f));
    const float step_rad = gn_grid_step_rad(cell.level);
    int waiting[BUNDLED], count = 0;
    for (int i = 0; i < patch_set->count; i++) {
        blocked[i] = gn_cell_rays_without_effect(patch_set, i);
        if (needs_rays(patch_set, i, direction, step_rad))
            waiting[count++] = i;
        if (count == BUNDLED || i == patch_set->count - 1) {
            trace_patches(patch_set, &rays, waiting, count, blocked);
            count = 0;
        }
    }
}

gn_cache_key gn_cell_rays_key(const gn_patch_set *patch_set) {
    gn_cache_key key = {0};
    gn_cache_key_add(&key, METHOD, sizeof METHOD);
    gn_cache_key_add_mesh(&key, &patch_set->mesh);
    for (const gn_patch *patch = patch_set->patches; patch < patch_set->patches + patch_set->count; patch++) {
        const vec3s shape[] = {patch->centre_mm, patch->normal, patch->sides_mm[0], patch->sides_mm[1]};
        gn_cache_key_add(&key, shape, sizeof shape);
    }
    return key;
}

float gn_cell_shade(const gn_patch_set *patch_set, const gn_cell_rays *rays, int patch, unsigned blocked) {
    float shade = 0, on_sheet = (float)(patch < patch_set->sheet_count);
    for (int i = 0; i < RAYS; i++)
        shade += glm_max(glms_vec3_dot(direction_of(rays, patch, i), patch_set->patches[patch].normal), 0) *
                 ((float)!(blocked >> i & 1) - on_sheet);
    return shade / (RAYS * GLM_PIf);
}

float gn_cell_open_shade(const gn_cell_rays *rays) {
    float shade = 0;
    for (int i = 0; i < RAYS; i++)
        shade += rays->directions[i].z / (RAYS * GLM_PIf);
    return shade;
}
