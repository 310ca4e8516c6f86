#include "light/solver/transport.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/sampling.h"
#include "core/threads.h"
#include "io/cache.h"
#include "light/solver/cell_rays.h"

enum { CACHED_ROWS = 2048, CACHE_WAYS = 8, ROWS_WORTH_THREADS = 4 };

static const struct {
    float reach;       /* The lobe is cut off at this many standard deviations. */
    float least_steps; /* With a spread of fewer cells, it would snap to a cell's centre. */
    float area;        /* This is its integral within the reach, at unit variance. */
} PROFILES[] = {[GN_PROFILE_GAUSSIAN] = {3.4f, 0.64f, 6.2638f}, [GN_PROFILE_LAMP] = {2.9f, 0.85f, 9.8616f}};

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

/* How a patch sees a near lamp. */
typedef struct {
    vec3s direction;
    float sharpness;
} sight;

struct gn_patch_transport {
    const gn_patch_set *patch_set;
    int coarse_count, ring_starts[GN_GRID_RINGS];
    row coarse[GN_MAX_COARSE_CELLS], fine[CACHED_ROWS];
    int64_t lobe_count, last_uses[CACHED_ROWS]; /* Each fine row was last used by the lobe of this number. */
    float open_bumps[GN_BUMPS], bumps[GN_MAX_PATCHES][GN_BUMPS];
    vec2s bump_tilts[GN_BUMPS];   /* The change of open_bumps for each unit of a normal's x and y. */
    sight sights[GN_MAX_PATCHES]; /* This is scratch space for a near lamp. */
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
        table->bump_tilts[j] =
            glms_vec2_muladds(gn_xy(traced->direction), power / GLM_PIf, table->bump_tilts[j]);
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
            table->bumps[i][j] += table->open_bumps[j] +
                                  glms_vec2_dot(table->bump_tilts[j], gn_xy(patch_set->patches[i].normal));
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

/* Returns the cache's row for a fine cell. If it has none, the cell takes over the longest unused of a few,
 * which is left untraced. */
static row *claim_row(gn_patch_transport *table, gn_sky_grid_cell cell) {
    const uint32_t first = gn_hash((uint32_t)(cell.index << 16 | cell.ring << 4 | cell.level));
    uint32_t oldest = first % CACHED_ROWS;
    for (uint32_t way = 0; way < CACHE_WAYS; way++) {
        const uint32_t i = (first + way) % CACHED_ROWS;
        if (memcmp(&table->fine[i].cell, &cell, sizeof cell) == 0) {
            table->last_uses[i] = table->lobe_count;
            return &table->fine[i];
        }
        oldest = table->last_uses[i] < table->last_uses[oldest] ? i : oldest;
    }
    free(table->fine[oldest].entries);
    table->fine[oldest] = (row){.cell = cell};
    table->last_uses[oldest] = table->lobe_count;
    return &table->fine[oldest];
}

/* Returns a cell's row, and traces it if need be. Returns NULL if memory runs out. */
static const row *row_of(gn_patch_transport *table, gn_sky_grid_cell cell) {
    if (cell.level == 0)
        return &table->coarse[table->ring_starts[cell.ring] + cell.index];
    row *cached = claim_row(table, cell);
    if (!cached->entries)
        trace_row(table->patch_set, cell, cached);
    return cached->entries ? cached : NULL;
}

typedef struct {
    mat3s frame; /* Its third axis is the lobe's direction. */
    float spread_rad;
    float own_variance; /* The cells' own width adds this much, so the Gaussian is narrower by it. */
    int level;
    bool is_near;
    gn_lobe_profile profile;
    vec3s middle; /* The cells that matter lie around this direction, within this angle. */
    float reach_rad;
} lobe_shape;

/* Returns the profile's value and its three derivatives, in the order of gn_transport_of_lobe. */
static inline vec4s profile_at(const lobe_shape *lobe, sight from, vec3s direction) {
    const vec3s offset = glms_vec3_sub(direction, from.direction);
    const float squared = glms_vec3_norm2(offset) * from.sharpness;
    if (squared > glm_pow2(PROFILES[lobe->profile].reach))
        return glms_vec4_zero();
    const bool is_lamp = lobe->profile == GN_PROFILE_LAMP;
    const float slope = is_lamp ? squared / GLM_PIf : 1;
    const vec4s terms = {{1, slope * glms_vec3_dot(offset, lobe->frame.col[0]) * from.sharpness,
                          slope * glms_vec3_dot(offset, lobe->frame.col[1]) * from.sharpness,
                          slope * squared * (1 + lobe->own_variance * from.sharpness)}};
    return glms_vec4_scale(terms, expf(-slope * squared / (is_lamp ? 4.0f : 2.0f)));
}

/* The part of a lobe that is below the horizon is mirrored above it. */
static inline vec4s folded_profile_at(const lobe_shape *lobe, sight from, vec3s direction) {
    return glms_vec4_add(profile_at(lobe, from, direction),
                         profile_at(lobe, from, gn_vec3(direction.x, direction.y, -direction.z)));
}

static sight sight_of(const lobe_shape *lobe, vec3s offset) {
    const float squared = glms_vec3_norm2(offset);
    return (sight){.direction = glms_vec3_divs(offset, sqrtf(squared)),
                   .sharpness = 1 / fmaxf(lobe->spread_rad * lobe->spread_rad / squared - lobe->own_variance,
                                          2 * lobe->own_variance)};
}

/* Holds the sums over a lobe's cells, before they are divided by the total weight. */
typedef struct {
    vec4s weight, open_shade, *shades;
} lobe_sums;

/* Visits one of a lobe's cells. Returns false to stop. */
typedef bool cell_visitor(gn_patch_transport *table, const lobe_shape *lobe, gn_sky_grid_cell cell,
                          float solid_angle, void *context);

static bool add_cell(gn_patch_transport *table, const lobe_shape *lobe, gn_sky_grid_cell cell,
                     float solid_angle, void *context) {
    lobe_sums *sums = context;
    const row *traced = row_of(table, cell);
    if (!traced)
        return false;
    const vec3s direction = traced->direction;
    if (lobe->is_near) {
        for (const entry *at = traced->entries; at < traced->entries + traced->count; at++)
            sums->shades[at->patch] =
                glms_vec4_muladds(folded_profile_at(lobe, table->sights[at->patch], direction),
                                  solid_angle * at->shade, sums->shades[at->patch]);
        return true;
    }
    const vec4s weight =
        glms_vec4_scale(folded_profile_at(lobe, sight_of(lobe, lobe->middle), direction), solid_angle);
    sums->weight = glms_vec4_add(sums->weight, weight);
    sums->open_shade = glms_vec4_muladds(weight, traced->open_shade, sums->open_shade);
    for (const entry *at = traced->entries; at < traced->entries + traced->count; at++)
        sums->shades[at->patch] = glms_vec4_muladds(weight, at->shade, sums->shades[at->patch]);
    return true;
}

static bool visit_ring(gn_patch_transport *table, const lobe_shape *lobe, int ring, cell_visitor *visit,
                       void *context) {
    const vec3s axis = lobe->middle;
    const int count = gn_grid_cells_in_ring(lobe->level, ring);
    const float sine = lobe->reach_rad / hypotf(axis.x, axis.y), per_rad = (float)count / (2 * GLM_PIf);
    const int reach = sine < 0.95f ? 1 + (int)(1.1f * asinf(sine) * per_rad) : count,
              first = (int)floorf(atan2f(axis.y, axis.x) * per_rad) - reach + 2 * count;
    gn_sky_grid_cell cell = {.level = lobe->level, .ring = ring, .index = 0};
    const float solid_angle = gn_sky_grid_cell_solid_angle(cell);
    for (int i = 0; i < gn_min(2 * reach + 1, count); i++) {
        cell.index = (first + i) % count;
        if (glms_vec3_distance2(gn_sky_grid_cell_direction(cell, gn_vec2(0.5f, 0.5f)), axis) <=
                lobe->reach_rad * lobe->reach_rad &&
            !visit(table, lobe, cell, solid_angle, context))
            return false;
    }
    return true;
}

static bool visit_cells(gn_patch_transport *table, const lobe_shape *lobe, cell_visitor *visit,
                        void *context) {
    const float step = gn_grid_step_rad(lobe->level), elevation = asinf(glm_clamp(lobe->middle.z, 0, 1));
    const int last_ring = gn_min((int)((elevation + lobe->reach_rad) / step), gn_grid_rings(lobe->level) - 1);
    for (int ring = gn_max((int)((elevation - lobe->reach_rad) / step), 0); ring <= last_ring; ring++)
        if (!visit_ring(table, lobe, ring, visit, context))
            return false;
    return true;
}

static bool claim_cell(gn_patch_transport *table, const lobe_shape *lobe, gn_sky_grid_cell cell,
                       float solid_angle, void *context) {
    (void)lobe;
    (void)solid_angle;
    *(int *)context += !claim_row(table, cell)->entries;
    return true;
}

static void trace_if_claimed(void *context, int index) {
    gn_patch_transport *table = context;
    row *cached = &table->fine[index];
    if (cached->cell.level > 0 && !cached->entries)
        trace_row(table->patch_set, cached->cell, cached);
}

/* A new sharp lamp needs hundreds of fine rows, so those are traced on every core before they are summed. */
static void trace_ahead(gn_patch_transport *table, const lobe_shape *lobe) {
    int missing = 0;
    table->lobe_count++;
    visit_cells(table, lobe, claim_cell, &missing);
    if (missing >= ROWS_WORTH_THREADS)
        gn_parallel_for(CACHED_ROWS, trace_if_claimed, table, (gn_progress){0});
}

/* Only patches on the object or in its shadow have entries, and each sees a near lamp along a line through
 * the object. So the object's size bounds the parallax. */
static lobe_shape shape_of(const gn_patch_set *patch_set, const gn_lobe *lobe, gn_lobe_profile profile) {
    const gn_lobe seen = gn_lobe_at(lobe, patch_set->bounds_mm.centre);
    lobe_shape shape = {.frame = gn_frame_around(lobe->direction),
                        .spread_rad = gn_lobe_spread_rad(lobe),
                        .is_near = lobe->nearness_per_mm > 0,
                        .profile = profile,
                        .middle = seen.direction};
    while (shape.level < GN_GRID_LEVELS - 1 &&
           shape.spread_rad < PROFILES[profile].least_steps * gn_grid_step_rad(shape.level))
        shape.level++;
    shape.own_variance = glm_pow2(gn_grid_step_rad(shape.level)) / 12;
    shape.reach_rad = PROFILES[profile].reach * sqrtf(1 / seen.sharpness - shape.own_variance) +
                      seen.nearness_per_mm * patch_set->bounds_mm.radius;
    return shape;
}

/* Returns the shade that a tilt of the paper adds, and its derivatives. */
static vec4s tilt_shade(const lobe_shape *lobe, vec3s normal, vec3s direction) {
    const vec2s tilt = glms_vec2_divs(gn_xy(normal), GLM_PIf);
    return (vec4s){{glms_vec2_dot(tilt, gn_xy(direction)), glms_vec2_dot(tilt, gn_xy(lobe->frame.col[0])),
                    glms_vec2_dot(tilt, gn_xy(lobe->frame.col[1])), 0}};
}

static void finish_far(const gn_patch_set *patch_set, const lobe_shape *lobe, const lobe_sums *sums) {
    vec4s weight_derivatives = glms_vec4_divs(sums->weight, -sums->weight.x);
    weight_derivatives.x = 0;
    for (int i = 0; i < patch_set->count; i++) { /* The derivatives follow the quotient rule. */
        const bool on_sheet = i < patch_set->sheet_count;
        const vec4s sum = glms_vec4_divs(
            on_sheet ? glms_vec4_add(sums->shades[i], sums->open_shade) : sums->shades[i], sums->weight.x);
        sums->shades[i] = glms_vec4_muladds(weight_derivatives, sum.x, sum);
        if (on_sheet)
            sums->shades[i] =
                glms_vec4_add(sums->shades[i], tilt_shade(lobe, patch_set->patches[i].normal, lobe->middle));
    }
}

/* Returns the open desk's shade from a lobe, and its derivatives. The mean direction of a lobe is shorter
 * than 1 by its variance, and a hyperbola stands in for the folding at the horizon. */
static vec4s open_shade_of(const lobe_shape *lobe, sight from) {
    const float variance = 1 / from.sharpness + lobe->own_variance, z = from.direction.z,
                height = sqrtf(sqrtf(glm_pow2(z * z) + glm_pow2(GLM_2_PIf * variance))),
                shade = (1 - variance) * height / GLM_PIf,
                slope = shade * z * z * z / glm_pow2(height * height);
    const vec3s up = gn_along(gn_vec3(0, 0, 1), from.direction, -z);
    return (vec4s){{shade, slope * glms_vec3_dot(up, lobe->frame.col[0]),
                    slope * glms_vec3_dot(up, lobe->frame.col[1]), -2 * variance * height / GLM_PIf}};
}

/* The cells do not cover the whole lobe as every patch sees it, so its weight is integrated in closed form.
 */
static void finish_near(const gn_patch_transport *table, const gn_lobe *lamp, const lobe_shape *lobe,
                        vec4s *shades) {
    const gn_patch_set *patch_set = table->patch_set;
    for (int i = 0; i < patch_set->count; i++) {
        const gn_patch *patch = &patch_set->patches[i];
        const sight from = table->sights[i];
        const vec3s offset = gn_lobe_offset(lamp, patch->centre_mm);
        vec4s shade = glms_vec4_scale(shades[i], from.sharpness / PROFILES[lobe->profile].area);
        shade.w -= 2 * (1 + lobe->own_variance * from.sharpness) * shade.x;
        if (i < patch_set->sheet_count)
            shade = glms_vec4_add(shade, glms_vec4_add(open_shade_of(lobe, from),
                                                       tilt_shade(lobe, patch->normal, from.direction)));
        const float length = glms_vec3_norm(offset);
        for (int axis = 0; axis < 2;
             axis++) /* Moving the lamp sideways also brings it nearer to some patches. */
            shade.raw[1 + axis] =
                (shade.raw[1 + axis] - 2 * shade.x * glms_vec3_dot(from.direction, lobe->frame.col[axis])) /
                length;
        shades[i] = glms_vec4_scale(shade, gn_lobe_fall_off(lamp, offset));
    }
}

bool gn_transport_of_lobe(gn_patch_transport *table, const gn_lobe *lobe, gn_lobe_profile profile,
                          vec4s *shades, gn_error *error) {
    const gn_patch_set *patch_set = table->patch_set;
    const lobe_shape shape = shape_of(patch_set, lobe, profile);
    for (int i = 0; shape.is_near && i < patch_set->count; i++)
        table->sights[i] = sight_of(&shape, gn_lobe_offset(lobe, patch_set->patches[i].centre_mm));
    if (shape.level > 0)
        trace_ahead(table, &shape);
    lobe_sums sums = {.shades = memset(shades, 0, (size_t)patch_set->count * sizeof *shades)};
    if (!visit_cells(table, &shape, add_cell, &sums))
        return gn_fail(error, "out of memory");
    if (shape.is_near)
        finish_near(table, lobe, &shape, shades);
    else
        finish_far(patch_set, &shape, &sums);
    return true;
}

/* Nearness enters only through the offset from the patch to the lamp. Its part across the lamp's direction
 * acts as a sideways move of the lamp, and its part along it changes the lamp's distance. */
float gn_shade_by_nearness(const gn_lobe *lobe, const mat3s *frame, vec3s point_mm, vec4s shade) {
    const vec3s offset = gn_lobe_offset(lobe, point_mm);
    const float depth = glms_vec3_dot(offset, frame->col[2]),
                along_mm = glms_vec3_dot(point_mm, frame->col[2]), squared = glms_vec3_norm2(offset);
    float turning = 0;
    for (int axis = 0; axis < 2; axis++) {
        const float aside = glms_vec3_dot(offset, frame->col[axis]);
        turning -= (shade.raw[1 + axis] + 2 * shade.x * aside / squared) *
                   glms_vec3_dot(point_mm, frame->col[axis]) / depth;
    }
    const float closing = glms_vec3_dot(offset, point_mm) / squared;
    return turning + closing * (3 * shade.x + shade.w) - shade.x * along_mm / depth;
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
