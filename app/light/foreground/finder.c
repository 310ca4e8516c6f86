#include "light/foreground/finder.h"

#include <stdlib.h>
#include <string.h>

#include "light/foreground/cut.h"
#include "light/foreground/memory.h"
#include "light/foreground/regions.h"
#include "light/foreground/rim.h"

enum {
    MIN_SIDE_CELLS = 16, /* A smaller picture has no foreground. */
    MARGIN_CELLS = 8,    /* This much of the unchanged desk is weighed around the changes. */
    FRINGE_CELLS = 2,    /* Cells this near to a thing are mixed with it, or lit by it. */
    CUT_ROUNDS = 3,
    SHADE_RADIUS = 1,
    FILL_RADIUS = 8,
    MIN_SHADOW_CELLS = 40,
    MIN_DEPARTED_CELLS = 60
};

/* Neighbours that no edge parts pay the first figure for differing, and all pay the second. */
static const float BOND = 3.6f, LEAST_BOND = 0.1f;

/* A shadow starts to count at the first depth, as a logarithm, and counts fully at the second. */
static const float FAINT_SHADOW = 0.05f, DISTINCT_SHADOW = 0.13f;

/* The light is another if the gain jumps by this much, or if this share of the picture changes. */
static const float GAIN_JUMP = 0.04f, RELIT_SHARE = 0.55f;

/* The memory follows with these time constants: as a rule, while a hand is in the picture, and in a shadow
 * that nothing in the picture casts. */
static const float USUAL_S = 0.4f, BESIDE_HAND_S = 2, SHADOW_S = 15;

/* Beside an edge of this contrast it follows so many times faster, since the edge's look depends on where it
 * falls between cells. It is renewed there while the camera moves by the given share of its height, for the
 * parallax. The desk's sheen changes more slowly than that. */
static const float EDGE_CONTRAST = 0.3f, EDGE_HASTE = 4, RENEWING_MOVE = 0.015f, SHEEN_PER_PARALLAX = 0.12f;

struct gn_foreground_finder {
    const gn_pyramid *pyramid;
    gn_desk_memory *memory; /* It is NULL if the picture is too small. */
    const gn_view *view;
    bool has_last, drops_unknown;
    gn_pose last_pose;
    gn_tone_curve last_curve;
    double last_s;
    float unlearnt; /* The memory lags by this share, which is saved up while it is small. */

    gn_cells cells;
    gn_changes changes;
    gn_foreground_evidence evidence;
    gn_regions regions;
    gn_cell_flags ignored;
    gn_cell_values nearness; /* It is above 0 in a thing and its fringe. */
    gn_cell_values work[4];
    gn_foreground result;
};

gn_foreground_finder *gn_foreground_finder_create(const gn_pyramid *pyramid, gn_error *error) {
    gn_foreground_finder *finder = gn_alloc(1, sizeof *finder, error);
    if (!finder)
        return NULL;
    const gn_luma *level = &pyramid->levels[1];
    finder->pyramid = pyramid;
    finder->result.columns = finder->cells.columns = level->width;
    finder->result.rows = finder->cells.rows = level->height;
    finder->result.cell_px = finder->cells.cell_px = (int)level->texel_px;
    if (gn_min(level->width, level->height) >= MIN_SIDE_CELLS &&
        !(finder->memory = gn_desk_memory_create(&finder->cells, error)))
        gn_foreground_finder_destroy(&finder);
    return finder;
}

void gn_foreground_finder_destroy(gn_foreground_finder **finder) {
    if (*finder)
        gn_desk_memory_destroy(&(*finder)->memory);
    free(*finder);
    *finder = NULL;
}

void gn_foreground_finder_clear(gn_foreground_finder *finder) {
    if (!finder->has_last)
        return;
    gn_desk_memory_clear(finder->memory);
    gn_foreground_finder_cut(finder);
    finder->has_last = false;
}

void gn_foreground_finder_cut(gn_foreground_finder *finder) {
    memset(finder->regions.history, 0, sizeof finder->regions.history);
    finder->regions.bounds = (gn_rect){0};
}

void gn_foreground_finder_aim(gn_foreground_finder *finder, const gn_view *view) {
    finder->view = view;
    if (finder->memory)
        gn_desk_memory_aim(finder->memory, &finder->cells, view);
}

void gn_foreground_finder_forget(gn_foreground_finder *finder, const gn_pose *map_from_box, gn_box box_mm) {
    if (finder->memory)
        gn_desk_memory_forget(finder->memory, map_from_box, box_mm);
}

void gn_foreground_finder_drop_unknown(gn_foreground_finder *finder) {
    finder->drops_unknown = true;
}

static int count_of(const gn_cells *cells) {
    return cells->columns * cells->rows;
}

static void label(gn_foreground_finder *finder, gn_rect rect, vec3s umbra) {
    const gn_cells *cells = &finder->cells;
    gn_foreground_evidence *evidence = &finder->evidence;
    memset(finder->regions.kinds, GN_CELL_DESK, (size_t)count_of(cells));
    if (gn_rect_is_empty(rect))
        return;
    gn_weigh_changes(evidence, &(gn_evidence_job){.cells = cells,
                                                  .changes = &finder->changes,
                                                  .rect = rect,
                                                  .umbra = umbra,
                                                  .was_thing = finder->regions.was_thing});
    for (int axis = 0; axis < 2; axis++)
        for (int y = rect.top; y < rect.bottom; y++)
            for (int i = y * cells->columns + rect.left; i < y * cells->columns + rect.right; i++)
                finder->work[axis][i] = LEAST_BOND + BOND / (1 + glm_pow2(evidence->edges[axis][i]));
    _Static_assert(GN_CELL_DESK == 0 && GN_CELL_CANDIDATE == 1, "the cut's labels are kinds");
    gn_cut(&(gn_cut_problem){.columns = cells->columns,
                             .rect = rect,
                             .odds = evidence->odds,
                             .bonds = {finder->work[0], finder->work[1]},
                             .messages = {finder->work[2], finder->work[3]},
                             .rounds = CUT_ROUNDS},
           finder->regions.kinds);
}

static void mark_fringe(gn_foreground_finder *finder) {
    const gn_cells *cells = &finder->cells;
    const gn_rect rect =
        gn_rect_intersection(gn_rect_grown(finder->result.bounds, FRINGE_CELLS), gn_cells_rect(cells));
    memset(finder->nearness, 0, (size_t)count_of(cells) * sizeof(float));
    for (int y = rect.top; y < rect.bottom; y++)
        for (int i = y * cells->columns + rect.left; i < y * cells->columns + rect.right; i++)
            finder->nearness[i] = (float)(finder->result.things[i] != 0);
    gn_cells_box_mean(cells, rect, FRINGE_CELLS, finder->nearness, finder->work[0], finder->nearness);
}

static void clear_shade(gn_foreground_finder *finder) {
    memset(finder->result.shade, GN_UNSHADED, (size_t)count_of(&finder->cells));
    finder->result.shadow_bounds = (gn_rect){0};
}

/* Averages the loss of light over the plain desk, by normalised convolution. A wide mean fills in where the
 * narrow one has no cells. */
static void measure_shade(gn_foreground_finder *finder, gn_rect rect) {
    const gn_cells *cells = &finder->cells;
    const gn_changes *changes = &finder->changes;
    const float plain_contrast = 0.3f, wide_share = 0.03f;
    float *losses = finder->work[0], *weights = finder->work[1], *wide_losses = finder->work[2],
          *wide_weights = finder->work[3], *scratch = finder->evidence.scratch[0];
    for (int y = rect.top; y < rect.bottom; y++)
        for (int i = y * cells->columns + rect.left; i < y * cells->columns + rect.right; i++) {
            const bool shows_desk = cells->is_known[i] && !changes->is_parallax[i] &&
                                    finder->nearness[i] == 0 && finder->regions.kinds[i] != GN_CELL_GHOST;
            weights[i] =
                (float)shows_desk / (1 + glm_pow2(changes->contrast[i] / (plain_contrast * plain_contrast)));
            losses[i] = weights[i] * (cells->recalled[GN_BRIGHTNESS][i] - cells->seen[GN_BRIGHTNESS][i]);
        }
    gn_cells_box_mean(cells, rect, FILL_RADIUS, losses, scratch, wide_losses);
    gn_cells_box_mean(cells, rect, FILL_RADIUS, weights, scratch, wide_weights);
    gn_cells_box_mean(cells, rect, SHADE_RADIUS, losses, scratch, losses);
    gn_cells_box_mean(cells, rect, SHADE_RADIUS, weights, scratch, weights);
    gn_rect bounds = {cells->columns, cells->rows, 0, 0};
    int distinct = 0;
    for (int y = rect.top; y < rect.bottom; y++)
        for (int x = rect.left, i = y * cells->columns + x; x < rect.right; x++, i++) {
            const float depth = (losses[i] + wide_share * wide_losses[i]) /
                                (weights[i] + wide_share * (wide_weights[i] + wide_share));
            if (depth <= FAINT_SHADOW)
                continue;
            distinct += depth > DISTINCT_SHADOW;
            finder->result.shade[i] =
                (uint8_t)(GN_UNSHADED * expf(-depth * glm_smoothstep(FAINT_SHADOW, DISTINCT_SHADOW, depth)) +
                          0.5f);
            bounds =
                (gn_rect){gn_min(bounds.left, x), gn_min(bounds.top, y), gn_max(bounds.right, x + 1), y + 1};
        }
    finder->result.shadow_bounds = bounds;
    if (distinct < MIN_SHADOW_CELLS)
        clear_shade(finder);
}

/* The shares of the way by which the memory follows the frame. */
typedef struct {
    float plain, at_edges, in_shadow, in_doubt;
} learning_rates;

static void learn(gn_foreground_finder *finder, learning_rates rates) {
    const gn_cells *cells = &finder->cells;
    const uint8_t *kinds = finder->regions.kinds;
    const float least_worth_learning = 0.2f, edge = EDGE_CONTRAST * EDGE_CONTRAST;
    float *shares = finder->work[0];
    finder->unlearnt = fminf(finder->unlearnt + rates.plain, 1);
    const float plain = finder->unlearnt > least_worth_learning ? finder->unlearnt : 0;
    for (int i = 0; i < count_of(cells); i++)
        shares[i] = finder->nearness[i] > 0                                       ? 0
                    : kinds[i] == GN_CELL_GHOST || finder->changes.is_parallax[i] ? 1
                    : finder->result.shade[i] < GN_UNSHADED                       ? rates.in_shadow
                    : !cells->is_known[i]                                         ? 1
                    : kinds[i] == GN_CELL_DOUBTFUL                                ? rates.in_doubt
                    : finder->changes.contrast[i] > edge                          ? rates.at_edges
                                                                                  : plain;
    finder->unlearnt -= plain;
    gn_desk_memory_learn(finder->memory, cells, shares);
}

void gn_foreground_finder_update(gn_foreground_finder *finder, vec3s umbra, double time_s) {
    if (!finder->memory)
        return;
    const gn_view *view = finder->view;
    gn_cells *cells = &finder->cells;
    gn_foreground *result = &finder->result;
    const gn_pose last_pose = finder->has_last ? finder->last_pose : view->camera_from_board;
    const vec3s eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm,
                last_eye_mm = gn_pose_inverse(&last_pose).translation_mm;
    const float elapsed_s = glm_clamp((float)(time_s - finder->last_s), 1e-3f, 1),
                moved = glms_vec3_distance(eye_mm, last_eye_mm) / (RENEWING_MOVE * eye_mm.z);

    for (int i = 0; i < count_of(cells); i++)
        finder->ignored[i] = result->things[i] || result->shade[i] < GN_UNSHADED;
    gn_cells_read(cells, finder->pyramid, view->response);
    const vec3s gain_change = gn_desk_memory_recall(finder->memory, cells, finder->ignored);
    gn_regions_carry(&finder->regions, cells, view, &last_pose, gain_change);
    if (finder->drops_unknown)
        gn_regions_drop_unknown(&finder->regions, cells);
    finder->drops_unknown = false;
    gn_find_changes(&finder->changes, cells, (gn_camera_step){view, last_eye_mm});
    const gn_rect rect = gn_rect_intersection(
        gn_rect_grown(gn_rect_union(finder->changes.bounds, finder->regions.bounds), MARGIN_CELLS),
        gn_cells_rect(cells));
    const bool is_relit = gn_contrast2(gain_change) > GAIN_JUMP * GAIN_JUMP ||
                          (!result->thing_count && finder->changes.changed_share > RELIT_SHARE) ||
                          !gn_tone_curve_equal(view->response->curve, finder->last_curve);
    label(finder, rect, umbra);
    gn_regions_find(&finder->regions,
                    &(gn_regions_job){.cells = cells,
                                      .changes = &finder->changes,
                                      .evidence = &finder->evidence,
                                      .view = view,
                                      .rect = rect,
                                      .elapsed_s = elapsed_s,
                                      .is_unsettled = is_relit || moved > 1},
                    result);
    gn_add_rims(result, &finder->changes, finder->ignored);
    mark_fringe(finder);

    /* With nothing in the picture to cast it, a darker patch may be new light or sheen, and is soon
     * forgotten. */
    const bool has_things = result->thing_count > 0, has_hand = gn_foreground_has_hand(result);
    const float renewed = is_relit ? 1 : fminf(moved, 1), usual = elapsed_s / USUAL_S,
                drifted = is_relit ? 1 : SHEEN_PER_PARALLAX * moved;
    clear_shade(finder);
    if (has_things || renewed < 0.1f)
        measure_shade(finder, rect);
    learn(finder, (learning_rates){.plain = (has_hand ? elapsed_s / BESIDE_HAND_S : usual) + drifted,
                                   .at_edges = fminf(EDGE_HASTE * usual + renewed, 1),
                                   .in_shadow = has_things ? 0 : fminf(elapsed_s / SHADOW_S + drifted, 1),
                                   .in_doubt = fminf(usual + renewed, 1)});
    finder->has_last = true;
    finder->last_pose = view->camera_from_board;
    finder->last_curve = view->response->curve;
    finder->last_s = time_s;
}

bool gn_foreground_finder_saw_departure(const gn_foreground_finder *finder) {
    return finder->regions.departed_cells >= MIN_DEPARTED_CELLS;
}

const gn_foreground *gn_foreground_finder_result(const gn_foreground_finder *finder) {
    return &finder->result;
}
