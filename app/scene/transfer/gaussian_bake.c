#include "scene/transfer/gaussian_bake.h"

#include <stdlib.h>

#include "core/operator/fit.h"

/* Of the budget, in proportion. Whatever one term leaves goes to those after it, and the ground's shadow is
 * last.
 */
static const float SHARES[GN_MAPS][GN_TERMS] = {
    [GN_MAP_SURFACE] = {30, 8, 9}, [GN_MAP_GROUND] = {48, 4, 1}, [GN_MAP_GLOSS] = {40, 8, 12}};
static const gn_lightmap_kind MAP_ORDER[GN_MAPS] = {GN_MAP_GLOSS, GN_MAP_SURFACE, GN_MAP_GROUND};

static const float TRACING_SHARE = 0.2f; /* of the time, for the progress bar */
static const float WIDEST_BLUR = 0.25f;  /* of the sky's side */

bool gn_gaussian_bake_term(const gn_tabulator *tabulator, gn_term term, int count, int steps,
                           gn_progress progress, gn_planar_kernel *kernel, gn_error *error) {
    gn_progress_part tracing = {progress, 0, TRACING_SHARE}, fitting = {progress, TRACING_SHARE, 1};
    gn_slices table;
    *kernel = (gn_planar_kernel){0};
    bool ok = gn_tabulate(tabulator, term, gn_progress_of(&tracing), &table, error);
    float side = sqrtf((float)table.count);
    ok = ok && gn_kernel_fit(&table,
                             &(gn_fit_options){.count = count,
                                               .steps = steps,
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
} purse;

/* The next stretch of the progress bar. */
static gn_progress_part spend_time(const purse *funds, float from_shares, float to_shares) {
    float spent = funds->shares - funds->shares_left;
    return (gn_progress_part){funds->options->progress, (spent + from_shares) / funds->shares,
                              (spent + to_shares) / funds->shares};
}

static bool bake_map(const gn_tracer *tracer, const gn_atlas *atlas, gn_lightmap_kind kind, purse *funds,
                     gn_error *error) {
    const gn_gaussian_options *options = funds->options;
    gn_gaussian_map *map = &funds->transfer->maps[kind];
    gn_trace_options tracing = {.basis = NULL,
                                .paths = options->paths,
                                .on_ground = kind == GN_MAP_GROUND,
                                .view = kind == GN_MAP_GLOSS ? options->view : NULL};
    float head_start =
        SHARES[kind][GN_TERM_DESK]; /* the first term is quick, and lends the tracing its time */
    gn_progress_part part = spend_time(funds, 0, head_start);
    gn_tabulator tabulator;
    bool ok = gn_tabulator_init(&tabulator, tracer, atlas, &tracing, gn_progress_of(&part), error);
    if (ok)
        map->echo = gn_tabulated_echo(&tabulator);
    for (int term = GN_TERMS - 1; ok && term >= 0; term--) {
        size_t left = (size_t)options->budget_bytes - gn_gaussian_transfer_bytes(funds->transfer);
        float share = SHARES[kind][term];
        int count = (int)((size_t)((double)left * share / funds->shares_left) / gn_gaussian_bytes(term));
        part = spend_time(funds, term == GN_TERM_DESK ? head_start : 0, share);
        ok = gn_gaussian_bake_term(&tabulator, term, count,
                                   term == GN_TERM_DIRECT ? options->steps : options->steps / 2,
                                   gn_progress_of(&part), &map->terms[term], error);
        funds->shares_left -= share;
    }
    gn_tabulator_free(&tabulator);
    return ok;
}

bool gn_gaussian_bake(const gn_tracer *tracer, const gn_atlas *surface, const gn_atlas *ground,
                      const gn_gaussian_options *options, gn_gaussian_transfer *transfer, gn_error *error) {
    *transfer = (gn_gaussian_transfer){0};
    if (!find_charts(surface, transfer, error))
        return false;
    size_t least = 2 * gn_gaussian_transfer_bytes(transfer);
    if (transfer->chart_count > UINT16_MAX || least > (size_t)options->budget_bytes)
        return gn_fail(error,
                       "its %d separate patches need a budget of at least %zu bytes, and may be up to %d; "
                       "raise the budget, or simplify it",
                       transfer->chart_count, least, UINT16_MAX);
    transfer->eye = options->view ? options->view->eye : gn_grey(0);
    const int first = options->view ? 0 : 1;
    purse funds = {.options = options, .transfer = transfer};
    for (int i = first; i < GN_MAPS; i++)
        for (int term = 0; term < GN_TERMS; term++)
            funds.shares_left = funds.shares += SHARES[MAP_ORDER[i]][term];
    bool ok = true;
    for (int i = first; ok && i < GN_MAPS; i++)
        ok = bake_map(tracer, MAP_ORDER[i] == GN_MAP_GROUND ? ground : surface, MAP_ORDER[i], &funds, error);
    return ok;
}
