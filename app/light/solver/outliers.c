/* A small error in a light leaves residuals only along its shadow's edge, so a region's thickness tells an
 * outlier from a poor fit. A false lobe can explain the middle of a dark hand, so a region also grows into
 * neighbouring cells of the same colour. */
#include "light/solver/outliers.h"

#include <string.h>

enum { CELL_MM = 6, COLUMNS = 45, ROWS = 35, CELLS = COLUMNS * ROWS }; /* The grid has a blank border. */
enum { THICK_NEIGHBOURS = 7, ALIKE_REACH = 12, DIM_REACH = 4, MARGIN = 1, WIDE_MARGIN = 3 };

static const float MIN_ANOMALY = 0.08f, MIN_DIMMING = 0.02f, ANOMALY_DEVIATIONS = 4, COVERED_INK = 2.5f;
static const float ALIKE = 0.07f, UNLIKE_PAPER = 0.15f;

static const int NEIGHBOURS[] = {-COLUMNS - 1, -COLUMNS, -COLUMNS + 1, -1, 1,
                                 COLUMNS - 1,  COLUMNS,  COLUMNS + 1};

typedef struct {
    float weight;              /* Total inverse variance of the cell's white patches. */
    vec3s observed, predicted; /* Weighted mean shades of the white patches. */
    int inks, covered_inks;    /* Numbers of black patches, and of those too bright to be ink. */
    bool at_edge;              /* The cell lies among the tags. */
    bool suspect;
    bool anomalous;   /* The cell is far from the prediction. */
    bool dim;         /* The cell is anomalous, or a little darker than the prediction. */
    vec3s seed_shade; /* Observed shade of the cell from which this cell's region grew. */
} cell;

static int cell_of(const gn_patch *patch) {
    return (int)(patch->print_mm.y / CELL_MM + ROWS / 2.0f) * COLUMNS +
           (int)(patch->print_mm.x / CELL_MM + COLUMNS / 2.0f);
}

static float greatest_difference(vec3s a, vec3s b) {
    return glms_vec3_max(glms_vec3_abs(glms_vec3_sub(a, b)));
}

static void fill_cells(const gn_fit_problem *problem, const gn_prediction *prediction, cell *cells) {
    for (int i = 0; i < problem->patch_set->sheet_count; i++) {
        const gn_patch *patch = &problem->patch_set->patches[i];
        cell *at = &cells[cell_of(patch)];
        at->at_edge = !patch->far_from_ink;
        if (problem->evidence->patches[i].freshness == 0)
            continue;
        const float open = prediction->parts[i].gain * prediction->parts[i].fall_off;
        vec3s observed = glms_vec3_divs(gn_evidence_at(problem, prediction, i), open),
              predicted = glms_vec3_divs(prediction->shades[i], open);

        if (patch->kind == GN_PATCH_BLACK_CELL) {
            at->inks++;
            at->covered_inks += gn_mean3(observed) > COVERED_INK * fmaxf(gn_mean3(predicted), 1);
            continue;
        }
        float deviation = gn_evidence_deviation(problem->evidence, patch, 1),
              weight = 1 / (deviation * deviation);
        at->weight += weight;
        at->observed = glms_vec3_lerp(at->observed, observed, weight / at->weight);
        at->predicted = glms_vec3_lerp(at->predicted, predicted, weight / at->weight);
    }
    for (cell *at = cells; at < cells + CELLS; at++) {
        float noise = 1 / sqrtf(at->weight + 1e-6f), limit = MIN_ANOMALY + ANOMALY_DEVIATIONS * noise;
        vec3s excess = glms_vec3_sub(at->observed, at->predicted);
        /* A bright cell is anomalous only if it outshines the open paper. Otherwise the model has put a false
         * shadow on it. */
        at->anomalous = 2 * at->covered_inks > at->inks || glms_vec3_min(excess) < -limit ||
                        (glms_vec3_max(excess) > limit && glms_vec3_max(at->observed) > 1 + 2 * limit);
        at->dim = at->anomalous || gn_mean3(excess) < -MIN_DIMMING - noise;
        at->seed_shade = at->observed;
    }
}

static bool is_inner(int index) {
    return index > COLUMNS && index < CELLS - COLUMNS - 1;
}

static bool is_thick(const cell *cells, int index) {
    int anomalous = 0;
    for (int n = 0; n < GN_COUNT(NEIGHBOURS); n++)
        anomalous += cells[index + NEIGHBOURS[n]].anomalous;
    return cells[index].anomalous && anomalous >= THICK_NEIGHBOURS;
}

static bool joins_if_dim(const cell *from, const cell *to) {
    (void)from;
    return to->dim;
}

static bool joins_if_alike(const cell *from, const cell *to) {
    return from->weight > 0 && to->weight > 0 &&
           greatest_difference(to->observed, gn_grey(1)) > UNLIKE_PAPER &&
           greatest_difference(from->seed_shade, to->observed) < ALIKE;
}

static bool joins_if_suspect(const cell *from, const cell *to) {
    (void)from;
    return to->suspect;
}

/* Dilates the marked regions by up to `steps` cells, into neighbours that `joins` accepts. NULL accepts
 * all. */
static void grow(cell *cells, bool (*joins)(const cell *from, const cell *to), int steps, bool *marked) {
    bool before[CELLS] = {0};
    for (int step = 0; step < steps && memcmp(before, marked, sizeof before) != 0; step++) {
        memcpy(before, marked, sizeof before);
        for (int i = 0; i < CELLS; i++)
            for (int n = 0; before[i] && is_inner(i) && n < GN_COUNT(NEIGHBOURS); n++) {
                int next = i + NEIGHBOURS[n];
                if (!marked[next] && (marked[next] = !joins || joins(&cells[i], &cells[next])))
                    cells[next].seed_shade = cells[i].seed_shade;
            }
    }
}

static void keep_those_from_outside(cell *cells, bool *marked) {
    for (int i = 0; i < CELLS; i++) {
        cells[i].suspect = marked[i];
        marked[i] &= cells[i].at_edge;
    }
    grow(cells, joins_if_suspect, CELLS, marked);
}

gn_outlier_shares gn_find_outliers(const gn_fit_problem *problem, const gn_prediction *prediction,
                                   gn_outlier_scope scope, bool *outliers) {
    cell cells[CELLS] = {0};
    bool marked[CELLS];
    fill_cells(problem, prediction, cells);
    for (int i = 0; i < CELLS; i++)
        marked[i] = is_inner(i) && is_thick(cells, i);
    grow(cells, joins_if_alike, ALIKE_REACH, marked);
    grow(cells, joins_if_dim, DIM_REACH, marked);
    if (scope == GN_OUTLIERS_FROM_OUTSIDE)
        keep_those_from_outside(cells, marked);
    grow(cells, NULL, scope == GN_OUTLIERS_FROM_OUTSIDE ? WIDE_MARGIN : MARGIN, marked);

    gn_outlier_shares sums = {0};
    float known = 1e-6f;
    for (int i = 0; i < problem->patch_set->sheet_count; i++) {
        bool now = marked[cell_of(&problem->patch_set->patches[i])];
        if (problem->evidence->patches[i].freshness > 0) {
            known++;
            sums.marked += (float)now;
            sums.changed += (float)(now != outliers[i]);
        }
        outliers[i] = now;
    }
    return (gn_outlier_shares){.marked = sums.marked / known, .changed = sums.changed / known};
}
