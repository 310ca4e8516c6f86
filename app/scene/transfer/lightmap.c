#include "scene/transfer/lightmap.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/half.h"

enum { SITES_PER_TASK = 64, FILL_PASSES = 2, SMOOTHING_RADIUS = 2, MAX_TEXEL_VALUES = 7 * GN_MAX_BASIS + 4 };

typedef struct {
    const gn_tracer *tracer;
    const gn_trace_options *options;
    const gn_atlas *atlas;
    gn_transfer_layout layout;
    int site_count;
    size_t stride; /* The number of values in a texel. */
    float *texels;
    uint16_t *halves; /* The finished map. */
    /* A texel's entry is 0 if it is empty, 1 if it was traced, or else the dilation pass that filled it. */
    uint8_t *filled;
} lightmap_job;

static float *texel_of(const lightmap_job *work, int site) {
    return work->texels + (size_t)site * work->stride;
}

static void trace_sites(void *context, int task) {
    const lightmap_job *work = context;
    for (int i = task * SITES_PER_TASK; i < gn_min((task + 1) * SITES_PER_TASK, work->site_count); i++)
        if (work->atlas->sites[i].chart)
            work->filled[i] = gn_tracer_transfer(work->tracer, work->options, &work->atlas->sites[i],
                                                 (uint64_t)i, texel_of(work, i));
}

typedef struct {
    int count;
    struct {
        int site;
        vec2s offset;
        float weight;
    } taps[(2 * SMOOTHING_RADIUS + 1) * (2 * SMOOTHING_RADIUS + 1)];
} kernel;

/* Makes a tent filter over the texels of the site's chart that were filled before `pass`. An unused texel
 * takes neighbours from any chart. */
static void tent_around(const lightmap_job *work, int site, int radius, int pass, kernel *tent) {
    const gn_atlas *atlas = work->atlas;
    int x = site % atlas->width, y = site / atlas->width, chart = atlas->sites[site].chart;
    tent->count = 0;
    for (int row = gn_max(y - radius, 0); row <= gn_min(y + radius, atlas->height - 1); row++)
        for (int column = gn_max(x - radius, 0); column <= gn_min(x + radius, atlas->width - 1); column++) {
            int other = row * atlas->width + column;
            if (!work->filled[other] || work->filled[other] >= pass ||
                (chart && atlas->sites[other].chart != chart))
                continue;
            tent->taps[tent->count].site = other;
            tent->taps[tent->count].offset = gn_vec2((float)(column - x), (float)(row - y));
            tent->taps[tent->count++].weight =
                (float)((radius + 1 - abs(row - y)) * (radius + 1 - abs(column - x)));
        }
}

/* At a chart's border the tent is one-sided, and its mean would show as a seam wherever the light has a
 * slope. These weights give the value at the centre of the best-fitting plane instead. */
static void fit_plane(kernel *tent) {
    /* The small diagonal terms regularise the fit when all taps lie in one row. */
    mat3s moments = {.col = {{{0}}, {{0, 0.1f, 0}}, {{0, 0, 0.1f}}}};
    for (int i = 0; i < tent->count; i++) {
        vec3s terms = gn_vec3(1, tent->taps[i].offset.x, tent->taps[i].offset.y);
        for (int c = 0; c < 3; c++)
            moments.col[c] = gn_along(moments.col[c], terms, tent->taps[i].weight * terms.raw[c]);
    }
    vec3s centre = glms_mat3_inv(moments).col[0];
    for (int i = 0; i < tent->count; i++)
        tent->taps[i].weight *=
            glms_vec3_dot(centre, gn_vec3(1, tent->taps[i].offset.x, tent->taps[i].offset.y));
}

/* Replaces a texel's values from `first` up to `end` with filtered ones. `texel` must not alias a tap. */
static void apply(const lightmap_job *work, const kernel *filter, size_t first, size_t end, float *texel) {
    float total = 0;
    for (int i = 0; i < filter->count; i++)
        total += filter->taps[i].weight;
    memset(texel + first, 0, (end - first) * sizeof *texel);
    for (int i = 0; i < filter->count; i++)
        for (size_t v = first; v < end; v++)
            texel[v] += filter->taps[i].weight / total * texel_of(work, filter->taps[i].site)[v];
}

/* Buried and unused texels are black, and bilinear filtering would bleed that into visible ones. */
static void fill_gaps(lightmap_job *work) {
    for (int pass = 2; pass < 2 + FILL_PASSES; pass++)
        for (int i = 0; i < work->site_count; i++) {
            if (work->filled[i])
                continue;
            kernel tent;
            tent_around(work, i, 1, pass, &tent);
            apply(work, &tent, 0, work->stride, texel_of(work, i));
            work->filled[i] = tent.count ? (uint8_t)pass : 0;
        }
}

static void smooth(const lightmap_job *work, int site, int radius, size_t first, size_t end, float *texel) {
    kernel tent;
    tent_around(work, site, radius, 2, &tent);
    fit_plane(&tent);
    apply(work, &tent, first, end, texel);
}

/* Bounced light is noisier than direct light and varies more slowly, so it gets a wider filter. */
static void store_sites(void *context, int task) {
    const lightmap_job *work = context;
    for (int i = task * SITES_PER_TASK; i < gn_min((task + 1) * SITES_PER_TASK, work->site_count); i++) {
        float texel[MAX_TEXEL_VALUES];
        memcpy(texel, texel_of(work, i), work->stride * sizeof *texel);
        if (work->filled[i] == 1) {
            size_t direct_values = 4 * (size_t)work->layout.direct_planes;
            smooth(work, i, 1, 0, direct_values, texel);
            smooth(work, i, SMOOTHING_RADIUS, direct_values, work->stride, texel);
        }
        for (int c = 0; c < 3; c++) /* The fitted plane can overshoot. */
            texel[4 * work->layout.echo + c] = glm_clamp(texel[4 * work->layout.echo + c], 0, GN_MAX_ECHO);
        for (size_t v = 0; v < work->stride; v++)
            work->halves[(size_t)i * work->stride + v] = gn_half_from_float(texel[v]);
    }
}

bool gn_lightmap_bake(const gn_tracer *tracer, const gn_trace_options *options, const gn_atlas *atlas,
                      gn_progress progress, gn_transfer_map *map, bool *traced, gn_error *error) {
    lightmap_job work = {.tracer = tracer,
                         .options = options,
                         .atlas = atlas,
                         .layout = gn_transfer_layout_of(options->basis),
                         .site_count = atlas->width * atlas->height};
    work.stride = 4 * (size_t)work.layout.plane_count;
    work.texels = gn_alloc_dense((size_t)work.site_count * work.stride * sizeof(float), error);
    work.filled = gn_alloc((size_t)work.site_count, 1, error);
    *map = (gn_transfer_map){
        .width = atlas->width,
        .height = atlas->height,
        .halves = gn_alloc_dense((size_t)work.site_count * work.stride * sizeof(uint16_t), error)};
    int tasks = (work.site_count + SITES_PER_TASK - 1) / SITES_PER_TASK;
    bool ok =
        work.texels && work.filled && map->halves &&
        (gn_parallel_for(tasks, trace_sites, &work, progress) || gn_fail(error, "the bake was cancelled"));
    for (int i = 0; ok && traced && i < work.site_count; i++)
        traced[i] = work.filled[i];
    if (ok) {
        fill_gaps(&work);
        work.halves = map->halves;
        gn_parallel_for(tasks, store_sites, &work, (gn_progress){0});
    }
    free(work.texels);
    free(work.filled);
    return ok;
}
