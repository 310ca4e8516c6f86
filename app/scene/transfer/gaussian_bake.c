#include "scene/transfer/gaussian_bake.h"

#include <stdlib.h>

#include "core/operator/fit.h"

/* Each term gets a part of the budget in proportion to its share. What one term leaves unused goes to those
 * after it, and the ground's shadow comes last. */
static const float SHARES[GN_MAPS][GN_TERMS] = {
    [GN_MAP_SURFACE] = {30, 8, 9}, [GN_MAP_GROUND] = {48, 4, 1}, [GN_MAP_GLOSS] = {40, 8, 12}};
static const gn_lightmap_kind MAP_ORDER[GN_MAPS] = {GN_MAP_GLOSS, GN_MAP_SURFACE, GN_MAP_GROUND};

/* The progress bar gives this fraction of a term's time to tracing. */
static const float TRACING_SHARE = 0.2f;
static const float WIDEST_BLUR = 0.25f; /* The fit's widest blur is this fraction of the sky map's side. */

/* Each step of a fit samples so many directions. Bounced light varies little between them. */
enum { DIRECT_SLICES = 48, BOUNCED_SLICES = 16 };

bool gn_gaussian_bake_term(const gn_tabulator *tabulator, gn_term term, int count, int steps,
                           gn_progress progress, gn_planar_kernel *kernel, gn_error *error) {
    gn_progress_part tracing = {.whole = progress, .from = 0, .to = TRACING_SHARE},
                     fitting = {.whole = progress, .from = TRACING_SHARE, .to = 1};
    gn_slices table;
    *kernel = (gn_planar_kernel){0};
    bool ok = gn_tabulate(tabulator, term, gn_progress_of(&tracing), &table, error);
    float side = sqrtf((float)table.count);
    ok = ok && gn_kernel_fit(&table,
                             &(gn_fit_options){.count = count,
                                               .steps = steps,
                                               .sampled_slices =
                                                   term == GN_TERM_DIRECT ? DIRECT_SLICES : BOUNCED_SLICES,
                                               .widest_blur = WIDEST_BLUR * side,
                                               .progress = gn_progress_of(&fitting)},
                             kernel, error);
    if (ok)
        gn_planar_kernel_stretch(kernel, (const float[4]){1, 1, 1 / side, 1 / side}, gn_vec2(0, 0));
    gn_slices_free(&table);
    return ok;
}

static bool find_charts(const gn_atlas *atlas, gn_gaussian_transfer *transfer, gn_error *error) {
    gn_canvas canvas = {0};
    int count = gn_atlas_chart_count(atlas);
    bool ok = gn_canvas_init(&canvas, atlas->width, atlas->height, count, error);
    for (int i = 0; ok && i < atlas->width * atlas->height; i++)
        gn_canvas_assign(&canvas, i % atlas->width, i / atlas->width, atlas->sites[i].chart);
    for (int chart = 1; ok && chart <= count; chart++)
        if (canvas.regions[chart].right < 0)
            canvas.regions[chart] = (gn_region){0};
    if (ok) {
        *transfer = (gn_gaussian_transfer){.chart_count = count, .charts = canvas.regions};
        canvas.regions = NULL;
    }
    gn_canvas_free(&canvas);
    return ok;
}

typedef struct {
    const gn_gaussian_options *options;
    gn_gaussian_transfer *transfer;
    float shares, shares_left;
} budget_split;

/* Returns a stretch of the progress bar, whose ends are counted in shares from those already spent. */
static gn_progress_part progress_between(const budget_split *split, float from_shares, float to_shares) {
    float spent = split->shares - split->shares_left;
    return (gn_progress_part){.whole = split->options->progress,
                              .from = (spent + from_shares) / split->shares,
                              .to = (spent + to_shares) / split->shares};
}

static bool bake_map(const gn_tracer *tracer, const gn_atlas *atlas, gn_lightmap_kind kind,
                     budget_split *split, gn_error *error) {
    const gn_gaussian_options *options = split->options;
    gn_gaussian_map *map = &split->transfer->maps[kind];
    gn_trace_options tracing = {.basis = NULL,
                                .paths = options->paths,
                                .on_ground = kind == GN_MAP_GROUND,
                                .view = kind == GN_MAP_GLOSS ? options->view : NULL};
    /* The desk term is fitted first and is quick, so its part of the progress bar goes to tracing the
     * bounces. */
    float tracing_share = SHARES[kind][GN_TERM_DESK];
    gn_progress_part part = progress_between(split, 0, tracing_share);
    gn_tabulator tabulator;
    bool ok = gn_tabulator_init(&tabulator, tracer, atlas, &tracing, gn_progress_of(&part), error);
    if (ok)
        map->echo = gn_tabulated_echo(&tabulator);
    for (int term = GN_TERMS - 1; ok && term >= 0; term--) {
        size_t left = (size_t)options->budget_bytes - gn_gaussian_transfer_bytes(split->transfer);
        float share = SHARES[kind][term];
        int count = (int)((size_t)((double)left * share / split->shares_left) / gn_gaussian_bytes(term));
        part = progress_between(split, term == GN_TERM_DESK ? tracing_share : 0, share);
        ok = gn_gaussian_bake_term(&tabulator, term, count,
                                   term == GN_TERM_DIRECT ? options->steps : options->steps * 3 / 4,
                                   gn_progress_of(&part), &map->terms[term], error);
        split->shares_left -= share;
    }
    gn_tabulator_free(&tabulator);
    return ok;
}

bool gn_gaussian_bake(const gn_tracer *tracer, const gn_atlas *surface, const gn_atlas *ground,
                      const gn_gaussian_options *options, gn_gaussian_transfer *transfer, gn_error *error) {
    *transfer = (gn_gaussian_transfer){0};
    if (!find_charts(surface, transfer, error))
        return false;
    size_t min_bytes = 2 * gn_gaussian_transfer_bytes(transfer);
    if (transfer->chart_count > UINT16_MAX || min_bytes > (size_t)options->budget_bytes)
        return gn_fail(error,
                       "its %d separate patches need a budget of at least %zu bytes, and may be up to %d; "
                       "raise the budget, or simplify it",
                       transfer->chart_count, min_bytes, UINT16_MAX);
    transfer->eye = options->view ? options->view->eye : gn_grey(0);
    const int first = options->view ? 0 : 1;
    budget_split split = {.options = options, .transfer = transfer};
    for (int i = first; i < GN_MAPS; i++)
        for (int term = 0; term < GN_TERMS; term++)
            split.shares_left = split.shares += SHARES[MAP_ORDER[i]][term];
    bool ok = true;
    for (int i = first; ok && i < GN_MAPS; i++)
        ok = bake_map(tracer, MAP_ORDER[i] == GN_MAP_GROUND ? ground : surface, MAP_ORDER[i], &split, error);
    return ok;
}
