#include "core/wavelet/globe.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/map_filter.h"
#include "core/threads.h"

static const float ROOT_EDGE_RAD = 1.107f, TEXELS_PER_EDGE = 1.5f;

/* A vertex is the mean of the texels around it if they cover this fraction of its area, and is otherwise
 * interpolated. */
static const float MIN_COVERAGE = 0.5f;
static const float LAMP_OVER_MEAN = 4;    /* Light above this multiple of the mean counts as a lamp. */
static const float SIGMA_IN_EDGES = 0.4f; /* Standard deviation of a hat function, in edge lengths. */
enum { GLOW_ROWS = 8 };                   /* Rows of the glow's map at level 0. Each level doubles them. */

typedef struct {
    int face;
    vec3s weights;
} texel_location;

struct gn_globe {
    gn_wavelets wavelets;
    gn_map shape; /* Size of the maps, with no texels. */
    texel_location *locations;
    /* The arrays below have an item for each vertex. */
    float *coverage; /* Solid angle of the texels, weighted barycentrically. */
    float *betas, *finest_changes;
    bool *kept, *untouched;
    vec3s *values, *changes;
};

static size_t texel_count(const gn_map *map) {
    return (size_t)map->width * (size_t)map->height;
}

static const uint32_t *corners_at(const gn_globe *globe, size_t texel) {
    return globe->wavelets.sphere.faces[globe->locations[texel].face].corners;
}

static float at_texel(const gn_globe *globe, const float *of_vertices, size_t texel) {
    const uint32_t *corners = corners_at(globe, texel);
    return glms_vec3_dot(globe->locations[texel].weights,
                         gn_vec3(of_vertices[corners[0]], of_vertices[corners[1]], of_vertices[corners[2]]));
}

static void locate_row(void *context, int row) {
    const gn_globe *globe = context;
    for (int column = 0; column < globe->shape.width; column++) {
        texel_location *location =
            &globe->locations[(size_t)row * (size_t)globe->shape.width + (size_t)column];
        location->face = gn_geodesic_locate(
            &globe->wavelets.sphere, gn_map_direction(&globe->shape, (float)column + 0.5f, (float)row + 0.5f),
            &location->weights);
    }
}

/* Adds each texel to the three vertices around it, so that a sun of one texel is not missed. A NULL map
 * stands for a map of ones. */
static void splat(const gn_globe *globe, const gn_map *map, vec3s *sums) {
    memset(sums, 0, (size_t)globe->wavelets.sphere.vertex_count * sizeof *sums);
    size_t texel = 0;
    for (int row = 0; row < globe->shape.height; row++) {
        float solid_angle = gn_map_solid_angle(&globe->shape, row);
        for (int column = 0; column < globe->shape.width; column++, texel++)
            for (int corner = 0; corner < 3; corner++) {
                vec3s *sum = &sums[corners_at(globe, texel)[corner]];
                *sum = gn_along(*sum, map ? map->texels[texel] : gn_grey(1),
                                solid_angle * globe->locations[texel].weights.raw[corner]);
            }
    }
}

static bool prepare(gn_globe *globe, const gn_globe_options *options, gn_error *error) {
    int level = options->level ? options->level : 1;
    while (!options->level && level < GN_MAX_GEODESIC_LEVEL &&
           ldexpf(ROOT_EDGE_RAD, -level) > TEXELS_PER_EDGE * GLM_PIf / (float)options->height)
        level++;
    size_t count = (size_t)gn_geodesic_vertices(level);
    globe->shape = (gn_map){options->width, options->height, NULL};
    if (!gn_wavelets_init(&globe->wavelets, level, options->basis, error) ||
        !(globe->locations = gn_alloc(texel_count(&globe->shape), sizeof(texel_location), error)) ||
        !(globe->coverage = gn_alloc(3 * count, sizeof(float), error)) ||
        !(globe->kept = gn_alloc(2 * count, sizeof(bool), error)) ||
        !(globe->values = gn_alloc(2 * count, sizeof(vec3s), error)))
        return false;
    globe->betas = globe->coverage + count;
    globe->finest_changes = globe->betas + count;
    globe->untouched = globe->kept + count;
    globe->changes = globe->values + count;
    gn_parallel_for(options->height, locate_row, globe, (gn_progress){0});
    splat(globe, NULL, globe->values);
    for (size_t v = 0; v < count; v++)
        globe->coverage[v] = globe->values[v].x;
    return true;
}

gn_globe *gn_globe_create(const gn_globe_options *options, gn_error *error) {
    gn_globe *globe = gn_alloc(1, sizeof *globe, error);
    if (globe && !prepare(globe, options, error))
        gn_globe_destroy(&globe);
    return globe;
}

void gn_globe_destroy(gn_globe **globe) {
    gn_globe *old = *globe;
    if (!old)
        return;
    gn_wavelets_free(&old->wavelets);
    free(old->locations);
    free(old->coverage);
    free(old->kept);
    free(old->values);
    free(old);
    *globe = NULL;
}

static void gather(const gn_globe *globe, const gn_map *map) {
    const gn_wavelets *wavelets = &globe->wavelets;
    splat(globe, map, globe->values);
    for (int v = 0; v < wavelets->sphere.vertex_count; v++)
        globe->values[v] = globe->coverage[v] > MIN_COVERAGE * wavelets->areas[v]
                               ? glms_vec3_divs(globe->values[v], globe->coverage[v])
                               : gn_map_sample(map, wavelets->sphere.vertices[v]);
}

static void keep_texel(const gn_globe *globe, size_t texel) {
    for (int corner = 0; corner < 3; corner++)
        globe->kept[corners_at(globe, texel)[corner]] = true;
}

static void keep_masked(const gn_globe *globe, const gn_map *mask) {
    size_t width = (size_t)globe->shape.width, height = (size_t)globe->shape.height;
    for (size_t texel = 0; texel < width * height; texel++) {
        size_t column = (2 * (texel % width) + 1) * (size_t)mask->width / (2 * width),
               row = (2 * (texel / width) + 1) * (size_t)mask->height / (2 * height);
        if (gn_mean3(*gn_map_at(mask, (int)column, (int)row)) > 0.5f)
            keep_texel(globe, texel);
    }
}

/* Keeps the texels on both sides of each change of sign, since an island of one texel can lie between the
 * vertices. */
static void keep_shore_texels(const gn_globe *globe, const gn_map *map) {
    size_t width = (size_t)map->width;
    for (size_t texel = 0; texel < texel_count(map); texel++) {
        const size_t neighbours[] = {texel - texel % width + (texel + 1) % width,
                                     texel < width ? texel : texel - width};
        for (int i = 0; i < GN_COUNT(neighbours); i++)
            if ((map->texels[texel].x > 0) != (map->texels[neighbours[i]].x > 0)) {
                keep_texel(globe, texel);
                keep_texel(globe, neighbours[i]);
            }
    }
}

/* Keeps the vertices on the coast, by the rule in section 4.2 of the paper. */
static void keep_coast(const gn_globe *globe, const gn_map *map, float near_zero) {
    const gn_geodesic *sphere = &globe->wavelets.sphere;
    gather(globe, map);
    for (const gn_geodesic_face *face = sphere->faces; face < sphere->faces + sphere->face_count; face++) {
        int above = 0;
        for (int corner = 0; corner < 3; corner++)
            above += globe->values[face->corners[corner]].x > 0;
        for (int corner = 0; corner < 3; corner++)
            globe->kept[face->corners[corner]] |=
                above % 3 != 0 || fabsf(globe->values[face->corners[corner]].x) < near_zero;
    }
}

static gn_globe_report plan(const gn_globe *globe, const gn_globe_edit *edit, const gn_map *map) {
    const gn_geodesic *sphere = &globe->wavelets.sphere;
    gn_globe_report report = {.level = sphere->level, .vertices = sphere->vertex_count};
    memset(globe->kept, 0, (size_t)sphere->vertex_count * sizeof(bool));
    if (edit->keep)
        keep_masked(globe, edit->keep);
    if (edit->coast > 0) {
        keep_coast(globe, map, edit->coast);
        keep_shore_texels(globe, map);
    }
    memcpy(globe->untouched, globe->kept, (size_t)sphere->vertex_count * sizeof(bool));
    gn_wavelets_reaching(&globe->wavelets, globe->untouched);
    for (int v = 0; v < sphere->vertex_count; v++) {
        float strength = edit->strength ? gn_mean3(gn_map_sample(edit->strength, sphere->vertices[v])) : 1;
        globe->betas[v] = glm_lerp(1, edit->beta, strength);
        globe->finest_changes[v] = globe->kept[v] ? 0 : powf(globe->betas[v], (float)sphere->level + 1) - 1;
        report.kept_vertices += globe->kept[v];
        report.untouched_wavelets += globe->untouched[v];
    }
    return report;
}

/* Fills `change` with what the operator adds to `map`. */
static void find_change(const gn_globe *globe, const gn_map *map, const gn_map *change) {
    gather(globe, map);
    memcpy(globe->changes, globe->values, (size_t)globe->wavelets.sphere.vertex_count * sizeof(vec3s));
    gn_wavelets_change(&globe->wavelets, globe->betas, globe->untouched, globe->changes);
    for (size_t texel = 0; texel < texel_count(map); texel++) {
        vec3s coarse = gn_grey(0), finest = map->texels[texel];
        for (int corner = 0; corner < 3; corner++) {
            uint32_t vertex = corners_at(globe, texel)[corner];
            float weight = globe->locations[texel].weights.raw[corner];
            coarse = gn_along(coarse, globe->changes[vertex], weight);
            finest = gn_along(finest, globe->values[vertex], -weight);
        }
        change->texels[texel] = gn_along(coarse, finest, at_texel(globe, globe->finest_changes, texel));
    }
}

/* Limits the change so that no texel goes negative, and then scales its gains and losses to cancel. */
static void limit_change(const gn_map *light, const gn_map *change) {
    double totals[3][2] = {0}; /* Each channel's total loss and total gain. */
    for (int row = 0; row < light->height; row++) {
        double solid_angle = gn_map_solid_angle(light, row);
        for (int column = 0; column < light->width; column++)
            for (int c = 0; c < 3; c++) {
                float *value = &gn_map_at(change, column, row)->raw[c];
                *value = glm_max(*value, -gn_map_at(light, column, row)->raw[c]);
                totals[c][*value > 0] += solid_angle * fabsf(*value);
            }
    }
    for (int c = 0; c < 3; c++) {
        double moved = fmin(totals[c][0], totals[c][1]);
        const float scales[] = {moved > 0 ? (float)(moved / totals[c][0]) : 0,
                                moved > 0 ? (float)(moved / totals[c][1]) : 0};
        for (vec3s *texel = change->texels; texel < change->texels + texel_count(change); texel++)
            texel->raw[c] *= scales[texel->raw[c] > 0];
    }
}

/* Fills `layer` with the light above a limit if `above` is set, and otherwise with the rest. */
static void take_layer(const gn_map *map, float limit, bool above, const gn_map *layer) {
    for (size_t texel = 0; texel < texel_count(map); texel++) {
        float brightness = gn_mean3(map->texels[texel]),
              fraction = brightness > limit ? limit / brightness : 1;
        layer->texels[texel] = glms_vec3_scale(map->texels[texel], above ? 1 - fraction : fraction);
    }
}

static float mean_of(const gn_map *map) {
    return gn_mean3(gn_map_integral(map)) / (4 * GLM_PIf);
}

static void add_change(const gn_map *map, const gn_map *change, float minimum) {
    for (size_t texel = 0; texel < texel_count(map); texel++)
        map->texels[texel] =
            glms_vec3_maxv(glms_vec3_add(map->texels[texel], change->texels[texel]), gn_grey(minimum));
}

static void add_limited_change(const gn_map *map, const gn_map *layer, const gn_map *change) {
    limit_change(layer, change);
    add_change(map, change, 0);
}

/* The operator is also a sum of the map's coarser versions, with level j weighted by beta^j (1 - beta). Adds
 * one level's term, with a Gaussian of that level's width in place of its scaling functions. */
static bool add_glow(const gn_globe *globe, int level, const gn_map *lamps, const gn_map *glow,
                     const gn_map *change, gn_error *error) {
    gn_map coarse = {0}, blurred = {0};
    int rows = gn_min(GLOW_ROWS << level, lamps->height);
    bool ok = gn_map_resampled(lamps, rows, &coarse, error) && gn_map_alloc(&blurred, 2 * rows, rows, error);
    if (ok) {
        gn_map_blur(&coarse, ldexpf(SIGMA_IN_EDGES * ROOT_EDGE_RAD, -level), &blurred);
        gn_map_enlarge(&blurred, glow);
    }
    for (size_t texel = 0; ok && texel < texel_count(lamps); texel++) {
        if (at_texel(globe, globe->finest_changes, texel) == 0)
            continue;
        float beta = at_texel(globe, globe->betas, texel), weight = 1 - beta;
        for (int i = 0; i < level; i++)
            weight *= beta;
        change->texels[texel] =
            gn_along(change->texels[texel], glms_vec3_sub(glow->texels[texel], lamps->texels[texel]), weight);
    }
    gn_map_free(&coarse);
    gn_map_free(&blurred);
    return ok;
}

/* A sun's wavelets ring far above and below the sky around it, so lamps are split off and blurred with
 * Gaussians. */
static bool edit_light(const gn_globe *globe, const gn_map *map, const gn_map *change, gn_error *error) {
    gn_map rest = {0}, lamps = {0};
    bool ok = gn_map_alloc(&rest, map->width, map->height, error) &&
              gn_map_alloc(&lamps, map->width, map->height, error);
    if (ok) {
        take_layer(map, LAMP_OVER_MEAN * mean_of(map), false, &rest);
        float limit = LAMP_OVER_MEAN * mean_of(&rest);
        take_layer(map, limit, false, &rest);
        take_layer(map, limit, true, &lamps);
        find_change(globe, &rest, change);
        add_limited_change(map, &rest, change);
    }
    if (ok && mean_of(&lamps) > 0) {
        memset(change->texels, 0, texel_count(change) * sizeof(vec3s));
        for (int level = 0; ok && level <= globe->wavelets.sphere.level; level++)
            ok = add_glow(globe, level, &lamps, &rest, change, error);
        add_limited_change(map, &lamps, change);
    }
    gn_map_free(&rest);
    gn_map_free(&lamps);
    return ok;
}

bool gn_globe_apply(gn_globe *globe, const gn_globe_edit *edit, const gn_map *map, gn_globe_report *report,
                    gn_error *error) {
    gn_globe_report planned = plan(globe, edit, map);
    if (report)
        *report = planned;
    gn_map change;
    bool ok = gn_map_alloc(&change, map->width, map->height, error);
    if (ok && edit->is_light) {
        ok = edit_light(globe, map, &change, error);
    } else if (ok) {
        find_change(globe, map, &change);
        add_change(map, &change, -INFINITY);
    }
    gn_map_free(&change);
    return ok;
}
