#include "light/solver/transport.h"

#include <stdlib.h>
#include <string.h>

#include "core/threads.h"
#include "io/cache.h"
#include "light/solver/cell_rays.h"

enum { CACHED_ROWS = 2048 };

static const float LOBE_REACH = 3.4f;           /* A lobe is cut off at this many standard deviations. */
static const float MIN_SPREAD_IN_STEPS = 0.64f; /* A narrower lobe would snap to a cell's centre. */
static const float BARRED_COSINE = 0.985f;

typedef struct {
    int patch;
    float shade; /* The result of gn_cell_shade, which is 0 for most patches. */
} entry;

/* A sparse row holds the patches' shades from unit power in one cell. */
typedef struct {
    gn_sky_grid_cell cell;
    vec3s direction;
    float open_shade;
    int count;
    entry *entries; /* The non-zero shades, or NULL until the cell is traced. */
} row;

struct gn_patch_transport {
    const gn_patch_set *patch_set;
    int coarse_count, ring_starts[GN_GRID_RINGS];
    row coarse[GN_MAX_COARSE_CELLS], fine[CACHED_ROWS];
    float open_bumps[GN_BUMPS], bumps[GN_MAX_PATCHES][GN_BUMPS];
};

/* Leaves the row untraced if memory runs out. */
static void fill_row(const gn_patch_set *patch_set, gn_sky_grid_cell cell, const uint8_t *blocked,
                     row *result) {
    entry entries[GN_MAX_PATCHES];
    gn_cell_rays rays = gn_cell_rays_of(cell);
    row traced = {.cell = cell,
                  .direction = gn_sky_grid_cell_direction(cell, gn_vec2(0.5f, 0.5f)),
                  .open_shade = gn_cell_open_shade(&rays),
                  .count = 0,
                  .entries = NULL};
    for (int i = 0; i < patch_set->count; i++) {
        float shade = blocked[i] == gn_cell_rays_without_effect(patch_set, i)
                          ? 0
                          : gn_cell_shade(patch_set, &rays, i, blocked[i]);
        if (shade != 0)
            entries[traced.count++] = (entry){i, shade};
    }
    free(result->entries);
    *result = traced;
    if ((result->entries = gn_alloc((size_t)traced.count, sizeof(entry), NULL)))
        memcpy(result->entries, entries, (size_t)traced.count * sizeof(entry));
}

static void trace_row(const gn_patch_set *patch_set, gn_sky_grid_cell cell, row *result) {
    uint8_t blocked[GN_MAX_PATCHES];
    gn_cell_rays_trace(patch_set, cell, blocked);
    fill_row(patch_set, cell, blocked, result);
}

typedef struct {
    gn_patch_transport *table;
    uint8_t *blocked; /* Masks of blocked rays, indexed by cell and then by patch. */
    bool known;
} coarse_rays;

static void make_coarse_row(void *context, int index) {
    const coarse_rays *rays = context;
    const gn_patch_set *patch_set = rays->table->patch_set;
    row *result = &rays->table->coarse[index];
    uint8_t *blocked = rays->blocked + (size_t)index * (size_t)patch_set->count;
    if (!rays->known)
        gn_cell_rays_trace(patch_set, result->cell, blocked);
    fill_row(patch_set, result->cell, blocked, result);
}

static void make_coarse_rows(gn_patch_transport *table, bool cached) {
    size_t size = (size_t)table->coarse_count * (size_t)table->patch_set->count;
    coarse_rays rays = {.table = table, .blocked = gn_alloc_dense(size, NULL), .known = false};
    if (!rays.blocked)
        return;
    gn_cache_key key = gn_cell_rays_key(table->patch_set);
    rays.known = cached && gn_cache_load(key, rays.blocked, size);
    gn_parallel_for(table->coarse_count, make_coarse_row, &rays, (gn_progress){0});
    if (cached && !rays.known)
        gn_cache_store(key, rays.blocked, size);
    free(rays.blocked);
}

static void add_to_bumps(gn_patch_transport *table, const gn_bumps *bumps, const row *traced) {
    float powers[GN_BUMPS], solid_angle = gn_sky_grid_cell_solid_angle(traced->cell);
    gn_bumps_eval(bumps, traced->direction, powers);
    for (int j = 0; j < GN_BUMPS; j++) {
        float power = solid_angle * powers[j];
        table->open_bumps[j] += power * traced->open_shade;
        for (const entry *at = traced->entries; power > 0 && at < traced->entries + traced->count; at++)
            table->bumps[at->patch][j] += power * at->shade;
    }
}

gn_patch_transport *gn_patch_transport_create(const gn_patch_set *patch_set, bool cached, gn_error *error) {
    gn_patch_transport *table = gn_alloc(1, sizeof *table, error);
    if (!table)
        return NULL;
    table->patch_set = patch_set;
    for (int ring = 0; ring < GN_GRID_RINGS; ring++) {
        table->ring_starts[ring] = table->coarse_count;
        for (int i = 0; i < gn_grid_cells_in_ring(0, ring); i++)
            table->coarse[table->coarse_count++].cell =
                (gn_sky_grid_cell){.level = 0, .ring = ring, .index = i};
    }
    make_coarse_rows(table, cached);
    gn_bumps bumps = gn_bumps_layout();
    for (int i = 0; i < table->coarse_count; i++) {
        if (!table->coarse[i].entries) {
            gn_error_set(error, "out of memory");
            gn_patch_transport_destroy(&table);
            return NULL;
        }
        add_to_bumps(table, &bumps, &table->coarse[i]);
    }
    for (int i = 0; i < patch_set->sheet_count; i++)
        for (int j = 0; j < GN_BUMPS; j++)
            table->bumps[i][j] += table->open_bumps[j];
    return table;
}

void gn_patch_transport_destroy(gn_patch_transport **table) {
    if (!*table)
        return;
    for (int i = 0; i < GN_MAX_COARSE_CELLS; i++)
        free((*table)->coarse[i].entries);
    for (int i = 0; i < CACHED_ROWS; i++)
        free((*table)->fine[i].entries);
    free(*table);
    *table = NULL;
}

const float *gn_transport_of_bumps(const gn_patch_transport *table, int patch) {
    return table->bumps[patch];
}

const float *gn_open_transport_of_bumps(const gn_patch_transport *table) {
    return table->open_bumps;
}

/* Returns a cell's row, and traces it if need be. Returns NULL if memory runs out. The cache's hash keeps
 * neighbouring cells from evicting each other. */
static const row *row_of(gn_patch_transport *table, gn_sky_grid_cell cell) {
    if (cell.level == 0)
        return &table->coarse[table->ring_starts[cell.ring] + cell.index];
    row *cached = &table->fine[(cell.index + 43 * cell.ring + 683 * cell.level) % CACHED_ROWS];
    if (!cached->entries || memcmp(&cached->cell, &cell, sizeof cell) != 0)
        trace_row(table->patch_set, cell, cached);
    return cached->entries ? cached : NULL;
}

typedef struct {
    mat3s frame;
    float spread_rad;
    float variance; /* Square of the spread, less the variance that the cells' own width adds. */
    int level;
} lobe_shape;

/* Returns the Gaussian's value and its three derivatives, in the order of gn_transport_of_lobe. */
static vec4s gaussian_at(const lobe_shape *lobe, vec3s direction) {
    float squared = glms_vec3_distance2(direction, lobe->frame.col[2]) / lobe->variance;
    if (squared > LOBE_REACH * LOBE_REACH)
        return glms_vec4_zero();
    vec4s terms = {{1, glms_vec3_dot(direction, lobe->frame.col[0]) / lobe->variance,
                    glms_vec3_dot(direction, lobe->frame.col[1]) / lobe->variance,
                    squared * lobe->spread_rad * lobe->spread_rad / lobe->variance}};
    return glms_vec4_scale(terms, expf(-squared / 2));
}

/* Holds the sums over a lobe's cells, before they are divided by the total weight. */
typedef struct {
    vec4s weight, open_shade, *shades;
} lobe_sums;

static bool add_ring(gn_patch_transport *table, const lobe_shape *lobe, int ring, lobe_sums *sums) {
    vec3s axis = lobe->frame.col[2];
    int count = gn_grid_cells_in_ring(lobe->level, ring);
    float sine = LOBE_REACH * sqrtf(lobe->variance) / hypotf(axis.x, axis.y),
          per_rad = (float)count / (2 * GLM_PIf);
    int reach = sine < 0.95f ? 1 + (int)(1.1f * asinf(sine) * per_rad) : count,
        first = (int)floorf(atan2f(axis.y, axis.x) * per_rad) - reach + 2 * count;
    float solid_angle =
        gn_sky_grid_cell_solid_angle((gn_sky_grid_cell){.level = lobe->level, .ring = ring, .index = 0});
    for (int i = 0; i < gn_min(2 * reach + 1, count); i++) {
        gn_sky_grid_cell cell = {.level = lobe->level, .ring = ring, .index = (first + i) % count};
        vec3s direction = gn_sky_grid_cell_direction(cell, gn_vec2(0.5f, 0.5f));
        vec4s weight =
            glms_vec4_scale(glms_vec4_add(gaussian_at(lobe, direction),
                                          gaussian_at(lobe, gn_vec3(direction.x, direction.y, -direction.z))),
                            solid_angle);
        if (weight.x == 0)
            continue;
        const row *traced = row_of(table, cell);
        if (!traced)
            return false;
        sums->weight = glms_vec4_add(sums->weight, weight);
        sums->open_shade = glms_vec4_muladds(weight, traced->open_shade, sums->open_shade);
        for (const entry *at = traced->entries; at < traced->entries + traced->count; at++)
            sums->shades[at->patch] = glms_vec4_muladds(weight, at->shade, sums->shades[at->patch]);
    }
    return true;
}

bool gn_transport_of_lobe(gn_patch_transport *table, vec3s direction, float spread_rad, vec4s *shades,
                          gn_error *error) {
    lobe_shape lobe = {.frame = gn_frame_around(direction), .spread_rad = spread_rad};
    while (lobe.level < GN_GRID_LEVELS - 1 && spread_rad < MIN_SPREAD_IN_STEPS * gn_grid_step_rad(lobe.level))
        lobe.level++;
    float step = gn_grid_step_rad(lobe.level), elevation = asinf(glm_clamp(direction.z, 0, 1));
    lobe.variance = spread_rad * spread_rad - step * step / 12;

    const gn_patch_set *patch_set = table->patch_set;
    lobe_sums sums = {.shades = memset(shades, 0, (size_t)patch_set->count * sizeof *shades)};
    int last_ring =
        gn_min((int)((elevation + LOBE_REACH * spread_rad) / step), gn_grid_rings(lobe.level) - 1);
    for (int ring = gn_max((int)((elevation - LOBE_REACH * spread_rad) / step), 0); ring <= last_ring; ring++)
        if (!add_ring(table, &lobe, ring, &sums))
            return gn_fail(error, "out of memory");

    vec4s weight_derivatives = glms_vec4_divs(sums.weight, -sums.weight.x);
    weight_derivatives.x = 0;
    for (int i = 0; i < patch_set->count; i++) { /* The derivatives follow the quotient rule. */
        vec4s sum =
            glms_vec4_divs(i < patch_set->sheet_count ? glms_vec4_add(shades[i], sums.open_shade) : shades[i],
                           sums.weight.x);
        shades[i] = glms_vec4_muladds(weight_derivatives, sum.x, sum);
    }
    return true;
}

/* The rows leave out the light that falls evenly on the whole sheet. The other lights can give up that much,
 * so it neither helps nor costs. */
float gn_best_new_direction(const gn_patch_transport *table, const float *residuals, const float *weights,
                            const vec3s *barred, int barred_count, vec3s *direction) {
    float best = 0;
    for (const row *traced = table->coarse; traced < table->coarse + table->coarse_count; traced++) {
        bool allowed = true;
        for (int i = 0; i < barred_count; i++)
            allowed &= glms_vec3_dot(barred[i], traced->direction) < BARRED_COSINE;
        float correlation = 0, curvature = 1; /* Starting at 1 acts as a unit Gaussian prior on the power. */
        for (const entry *at = traced->entries; allowed && at < traced->entries + traced->count; at++) {
            float weighted = weights[at->patch] * at->shade;
            correlation += weighted * residuals[at->patch];
            curvature += weighted * at->shade;
        }
        if (correlation > 0 && correlation * correlation / curvature > best) {
            best = correlation * correlation / curvature;
            *direction = traced->direction;
        }
    }
    return best;
}
