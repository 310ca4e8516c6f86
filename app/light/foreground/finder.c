#include "light/foreground/finder.h"

#include <stdlib.h>
#include <string.h>

#include "light/foreground/cut.h"
#include "light/foreground/memory.h"
#include "light/foreground/regions.h"
#include "light/foreground/rim.h"

enum {
    MARGIN_CELLS = 8, /* This much of the unchanged desk is weighed around the changes. */
    FRINGE_CELLS = 2, /* Cells this near to a thing are mixed with it, or lit by it. */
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

/* An empty picture gets only a glance for this long after a full look, and only until the camera has made so
 * many renewing moves, or this share of the picture is new to the memory. */
static const float GLANCING_S = 0.085f, GLANCING_MOVES = 5, GLANCING_UNKNOWN_SHARE = 0.035f;

struct gn_foreground_finder {
    const gn_pyramid *pyramid;
    gn_desk_memory *memory; /* It is NULL if the picture is too small. */
    const gn_view *view;
    bool has_last, drops_unknown;
    bool is_calm;     /* The last full look found nothing, and nothing has been forgotten since. */
    int frames_since; /* So many frames have followed that look, whose pose, curve and time come next. */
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
    if (gn_min(level->width, level->height) >= GN_MIN_SIDE_CELLS &&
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
    finder->is_calm = false;
}

void gn_foreground_finder_aim(gn_foreground_finder *finder, const gn_view *view) {
    finder->view = view;
    if (finder->memory)
        gn_desk_memory_aim(finder->memory, &finder->cells, view);
}

void gn_foreground_finder_forget(gn_foreground_finder *finder, const gn_pose *map_from_box, gn_box box_mm) {
    finder->is_calm = false;
    if (finder->memory)
        gn_desk_memory_forget(finder->memory, map_from_box, box_mm);
}

void gn_foreground_finder_drop_unknown(gn_foreground_finder *finder) {
    finder->drops_unknown = true;
    finder->is_calm = false;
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

static gn_rect with_margin(const gn_cells *cells, gn_rect rect) {
    return gn_rect_intersection(gn_rect_grown(rect, MARGIN_CELLS), gn_cells_rect(cells));
}

static int count_candidates(const gn_foreground_finder *finder, gn_rect rect) {
    const int columns = finder->cells.columns;
    int count = 0;
    for (int y = rect.top; y < rect.bottom; y++)
        for (int i = y * columns + rect.left; i < y * columns + rect.right; i++)
            count += finder->regions.kinds[i] == GN_CELL_CANDIDATE;
    return count;
}

/* Labels the cells, and returns the rectangle in which it did. Most frames hold nothing, so unless the last
 * had things, the suspect changes are tried alone before all are weighed together. */
static gn_rect label_changes(gn_foreground_finder *finder, gn_rect all, vec3s umbra) {
    if (gn_rect_is_empty(finder->regions.bounds)) {
        const gn_rect suspect = with_margin(&finder->cells, finder->changes.suspect_bounds);
        label(finder, suspect, umbra);
        if (count_candidates(finder, suspect) < GN_MIN_THING_CELLS || !memcmp(&suspect, &all, sizeof all))
            return suspect;
    }
    label(finder, all, umbra);
    return all;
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

/* Each rule overrules those before it. */
GN_VECTORISED static void choose_shares(gn_foreground_finder *finder, learning_rates rates) {
    const int count = count_of(&finder->cells);
    for (int i = 0; i < count; i++) {
        const int kind = finder->regions.kinds[i];
        float share =
            finder->changes.contrast[i] > EDGE_CONTRAST * EDGE_CONTRAST ? rates.at_edges : rates.plain;
        share = kind == GN_CELL_DOUBTFUL ? rates.in_doubt : share;
        share = finder->cells.is_known[i] ? share : 1;
        share = finder->result.shade[i] < GN_UNSHADED ? rates.in_shadow : share;
        share = (kind == GN_CELL_GHOST) | finder->changes.is_parallax[i] ? 1 : share;
        finder->work[0][i] = finder->nearness[i] > 0 ? 0 : share;
    }
}

static void learn(gn_foreground_finder *finder, learning_rates rates) {
    const float least_worth_learning = 0.2f;
    finder->unlearnt = fminf(finder->unlearnt + rates.plain, 1);
    rates.plain = finder->unlearnt > least_worth_learning ? finder->unlearnt : 0;
    choose_shares(finder, rates);
    finder->unlearnt -= rates.plain;
    gn_desk_memory_learn(finder->memory, &finder->cells, finder->work[0]);
}

/* Returns whether a glance shows that the picture is still empty. What slips between its rows is small, and
 * the next full look finds it. */
static bool is_still_empty(gn_foreground_finder *finder, float elapsed_s, float moved) {
    const gn_response *response = finder->view->response;
    if (!finder->is_calm || elapsed_s > GLANCING_S || moved > GLANCING_MOVES ||
        !gn_tone_curve_equal(response->curve, finder->last_curve))
        return false;
    gn_cells_read(&finder->cells, finder->pyramid, response, true);
    return gn_desk_memory_glance(finder->memory, &finder->cells) < GLANCING_UNKNOWN_SHARE &&
           !gn_glance_finds_changes(&finder->changes, &finder->cells);
}

/* `moved` counts the renewing moves that the camera has made since the last full look. */
static void look_fully(gn_foreground_finder *finder, vec3s umbra, float elapsed_s, float moved) {
    const gn_view *view = finder->view;
    gn_cells *cells = &finder->cells;
    gn_foreground *result = &finder->result;
    for (int i = 0, count = count_of(cells); i < count; i++)
        finder->ignored[i] = (result->things[i] != 0) | (result->shade[i] < GN_UNSHADED);
    gn_cells_read(cells, finder->pyramid, view->response, false);
    const vec3s gain_change = gn_desk_memory_recall(finder->memory, cells, finder->ignored);
    gn_regions_carry(&finder->regions, cells, view, &finder->last_pose, gain_change);
    if (finder->drops_unknown)
        gn_regions_drop_unknown(&finder->regions, cells);
    finder->drops_unknown = false;
    gn_find_changes(&finder->changes, cells,
                    (gn_camera_step){view, gn_pose_inverse(&finder->last_pose).translation_mm});
    const gn_rect all = with_margin(cells, gn_rect_union(finder->changes.bounds, finder->regions.bounds));
    const bool is_relit = gn_contrast2(gain_change) > GAIN_JUMP * GAIN_JUMP ||
                          (!result->thing_count && finder->changes.changed_share > RELIT_SHARE) ||
                          !gn_tone_curve_equal(view->response->curve, finder->last_curve);
    const gn_rect rect = label_changes(finder, all, umbra);
    const bool has_candidates = count_candidates(finder, rect) >= GN_MIN_THING_CELLS;
    gn_regions_find(&finder->regions,
                    &(gn_regions_job){.cells = cells,
                                      .changes = &finder->changes,
                                      .evidence = &finder->evidence,
                                      .view = view,
                                      .rect = rect,
                                      .elapsed_s = elapsed_s,
                                      .is_unsettled = is_relit || moved > (float)finder->frames_since},
                    result);
    gn_add_rims(result, &finder->changes, finder->ignored);
    mark_fringe(finder);

    /* With nothing in the picture to cast it, a darker patch may be new light or sheen, and is soon
     * forgotten. */
    const bool has_things = result->thing_count > 0, has_hand = gn_foreground_has_hand(result),
               may_be_shaded = !gn_rect_is_empty(rect) || !gn_rect_is_empty(result->shadow_bounds);
    const float renewed = is_relit ? 1 : fminf(moved, 1), usual = elapsed_s / USUAL_S,
                drifted = is_relit ? 1 : SHEEN_PER_PARALLAX * moved;
    clear_shade(finder);
    if (has_things || (may_be_shaded && renewed < 0.1f))
        measure_shade(finder, all);
    learn(finder, (learning_rates){.plain = (has_hand ? elapsed_s / BESIDE_HAND_S : usual) + drifted,
                                   .at_edges = fminf(EDGE_HASTE * usual + renewed, 1),
                                   .in_shadow = has_things ? 0 : fminf(elapsed_s / SHADOW_S + drifted, 1),
                                   .in_doubt = fminf(usual + renewed, 1)});
    finder->is_calm = finder->has_last && !is_relit && !has_candidates && gn_foreground_is_empty(result);
}

void gn_foreground_finder_update(gn_foreground_finder *finder, vec3s umbra, double time_s) {
    if (!finder->memory)
        return;
    const gn_view *view = finder->view;
    if (!finder->has_last)
        finder->last_pose = view->camera_from_board;
    const vec3s eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm;
    const float elapsed_s = glm_clamp((float)(time_s - finder->last_s), 1e-3f, 1),
                moved = glms_vec3_distance(eye_mm, gn_pose_inverse(&finder->last_pose).translation_mm) /
                        (RENEWING_MOVE * eye_mm.z);
    finder->frames_since++;
    if (time_s > finder->last_s && is_still_empty(finder, elapsed_s, moved))
        return;
    look_fully(finder, umbra, elapsed_s, moved);
    finder->frames_since = 0;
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
