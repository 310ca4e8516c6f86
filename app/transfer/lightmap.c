#include "transfer/lightmap.h"

#include <stdlib.h>
#include <string.h>

#include "math/half.h"

enum { SITES_PER_TASK = 64, FILL_PASSES = 2, SMOOTHING_RADIUS = 2, MAX_TEXEL_VALUES = 7 * GN_MAX_BASIS + 4 };

typedef struct {
    const gn_tracer *tracer;
    const gn_trace_options *options;
    const gn_atlas *atlas;
    gn_transfer_layout layout;
    int site_count;
    size_t stride; /* values in a texel */
    float *texels;
    uint8_t *filled; /* 0: no value. 1: traced. Above: taken from neighbours in that pass. */
} canvas;

static float *texel_of(const canvas *work, int site) {
    return work->texels + (size_t)site * work->stride;
}

static void trace_sites(void *context, int task) {
    const canvas *work = context;
    for (int i = task * SITES_PER_TASK; i < gn_min((task + 1) * SITES_PER_TASK, work->site_count); i++)
        if (work->atlas->sites[i].chart)
            work->filled[i] = gn_tracer_transfer(work->tracer, work->options, &work->atlas->sites[i],
                                                 (uint64_t)i, texel_of(work, i));
}

/* A tent-weighted mean, within `radius`, of the values from `first` on, over the texels of the same chart
 * that were filled before `pass`. Returns false, and leaves `mean` alone, if there are none. */
static bool neighbourhood_mean(const canvas *work, int site, int radius, int pass, size_t first,
                               float *mean) {
    const gn_atlas *atlas = work->atlas;
    int x = site % atlas->width, y = site / atlas->width;
    float sum[MAX_TEXEL_VALUES], total = 0;
    memset(sum, 0, work->stride * sizeof *sum);
    for (int row = gn_max(y - radius, 0); row <= gn_min(y + radius, atlas->height - 1); row++)
        for (int column = gn_max(x - radius, 0); column <= gn_min(x + radius, atlas->width - 1); column++) {
            int other = row * atlas->width + column;
            if (!work->filled[other] || work->filled[other] >= pass ||
                atlas->sites[other].chart != atlas->sites[site].chart)
                continue;
            float weight = (float)((radius + 1 - abs(row - y)) * (radius + 1 - abs(column - x)));
            for (size_t v = first; v < work->stride; v++)
                sum[v] += weight * texel_of(work, other)[v];
            total += weight;
        }
    for (size_t v = first; v < work->stride && total > 0; v++)
        mean[v] = sum[v] / total;
    return total > 0;
}

/* A buried texel is black, and filtering would bleed that out from under whatever covers it. */
static void fill_buried(canvas *work) {
    for (int pass = 2; pass < 2 + FILL_PASSES; pass++)
        for (int i = 0; i < work->site_count; i++)
            if (!work->filled[i] && neighbourhood_mean(work, i, 1, pass, 0, texel_of(work, i)))
                work->filled[i] = (uint8_t)pass;
}

/* Bounced light is noisy and varies slowly, so it is smoothed on the way. Direct light stays sharp. */
static void store(const canvas *work, uint16_t *halves) {
    for (int i = 0; i < work->site_count; i++) {
        float texel[MAX_TEXEL_VALUES];
        memcpy(texel, texel_of(work, i), work->stride * sizeof *texel);
        if (work->filled[i] == 1)
            neighbourhood_mean(work, i, SMOOTHING_RADIUS, 2, 4 * (size_t)work->layout.direct_planes, texel);
        for (size_t v = 0; v < work->stride; v++)
            halves[(size_t)i * work->stride + v] = gn_half_from_float(texel[v]);
    }
}

bool gn_lightmap_bake(const gn_tracer *tracer, const gn_trace_options *options, const gn_atlas *atlas,
                      gn_progress progress, gn_transfer_map *map, gn_error *error) {
    canvas work = {.tracer = tracer,
                   .options = options,
                   .atlas = atlas,
                   .layout = gn_transfer_layout_of(options->basis),
                   .site_count = atlas->width * atlas->height};
    work.stride = 4 * (size_t)work.layout.plane_count;
    work.texels = gn_alloc((size_t)work.site_count * work.stride, sizeof(float), error);
    work.filled = gn_alloc((size_t)work.site_count, 1, error);
    *map = (gn_transfer_map){atlas->width, atlas->height,
                             gn_alloc((size_t)work.site_count * work.stride, sizeof(uint16_t), error)};
    int tasks = (work.site_count + SITES_PER_TASK - 1) / SITES_PER_TASK;
    bool ok =
        work.texels && work.filled && map->halves &&
        (gn_parallel_for(tasks, trace_sites, &work, progress) || gn_fail(error, "the bake was cancelled"));
    if (ok) {
        fill_buried(&work);
        store(&work, map->halves);
    }
    free(work.texels);
    free(work.filled);
    return ok;
}
