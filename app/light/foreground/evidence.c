/* The constants were fitted to renders of hands of many colours, under many lights; docs/measurements.md
 * gives the result on others. */
#include "light/foreground/evidence.h"

#include <string.h>

enum { REACH = 2, DIRECTIONS = 4 };

/* These are the logarithms of the odds that a cell's colour gives: if it is unchanged, darker or brighter as
 * light would make it, or unlike any change of the light. Neighbours repeat one another's errors, so they are
 * small. */
static const float UNCHANGED_ODDS = -0.7f, DARKER_ODDS = 0.05f, BRIGHTER_ODDS = 0.2f, FOREIGN_ODDS = 1;
static const float FOREIGN_COLOUR = 17; /* From this many squared deviations on, a colour is foreign. */

/* A shadow has between these multiples of the tint that the hidden lamps predict. */
static const float LEAST_TINT = 0.23f, MOST_TINT = 1.6f;

/* Skies and lamps differ mostly along this direction of redness and blueness. A shadow's colour deviates
 * along it and across it by the first figure of each pair, and by the second for each unit of its depth. */
static const vec2s DAYLIGHT_AXIS = {{-0.5f, 0.866f}}, COOLER_DEVIATION = {{0.046f, 0.12f}},
                   PINKER_DEVIATION = {{0.005f, 0.062f}};
static const float BLOCKED_SKY = 0.9f; /* A shadow may be this much deeper than the lamps alone make it. */

/* A codec keeps about this share of the texture in a shadow. The second figure is the detail's noise over a
 * cell's, and the third the share of that variance which the memory's own noise adds to the desk's side. */
static const float KEPT_TEXTURE = 0.8f, DETAIL_NOISE = 0.6f, MEMORY_NOISE = 0.1f;
static const float TEXTURE_ODDS = 3;

/* Each pool gives at most the first odds, and half of them where its mean is the second figure. */
static const vec2s LIKE_CHANGES = {{0.56f, 0.032f}}, LIKE_COLOURS = {{0.25f, 0.27f}},
                   LIKE_COLOURS_ALONE = {{0.7f, 0.27f}};

/* This much of the colour's odds decides on a desk with no texture. */
static const float COLOUR_IN_POOL = 0.02f;

/* A cell that is not remembered leans to the desk, and one that was a thing leans to staying one. */
static const float UNKNOWN_ODDS = -0.1f, LASTING_ODDS = 0.2f;

/* An edge is measured against this least contrast, the noise, and this share of the memory's contrast. */
static const float EDGE_DEVIATION = 0.019f, EDGE_MISALIGNMENT = 0.15f;
static const float PENUMBRA_SLOPE = 0.87f;

/* Goes from 0 to 1 as a squared distance passes `half`. */
GN_INLINED float rise(float squared, float half) {
    return squared * squared / (squared * squared + half * half);
}

/* A shadow that takes part of the lamps' light has a colour in proportion to this, by its depth. */
GN_INLINED float tint_of_depth(float depth) {
    return depth * (1 + depth * (0.5f + depth / 6));
}

/* Returns how far a residual's colour is from any that a shadow could have, in squared deviations. A shadow
 * that has left gives the same with all signs changed. */
GN_INLINED float unlikeness_to_shadow(vec3s residual, vec2s variances, vec3s umbra) {
    const float depth = fabsf(residual.x), sign = copysignf(1, -residual.x), deepest = -umbra.x,
                expected = tint_of_depth(glm_min(depth, deepest)) / tint_of_depth(deepest),
                along = sign * (residual.y * umbra.y + residual.z * umbra.z) /
                        (umbra.y * umbra.y + umbra.z * umbra.z + 1e-9f),
                tint = sign * glm_min(glm_max(along, LEAST_TINT * expected), MOST_TINT * expected),
                redness = residual.y - tint * umbra.y, blueness = residual.z - tint * umbra.z,
                cooler = DAYLIGHT_AXIS.x * redness + DAYLIGHT_AXIS.y * blueness,
                pinker = DAYLIGHT_AXIS.y * redness - DAYLIGHT_AXIS.x * blueness;
    return cooler * cooler / (variances.y + glm_pow2(COOLER_DEVIATION.x + COOLER_DEVIATION.y * depth)) +
           pinker * pinker / (variances.y + glm_pow2(PINKER_DEVIATION.x + PINKER_DEVIATION.y * depth)) +
           glm_pow2(glm_max(depth - deepest - BLOCKED_SKY, 0)) / (variances.x + 0.01f);
}

GN_VECTORISED static void weigh_colours(const gn_cells *cells, const gn_changes *changes, int start, int end,
                                        vec3s umbra, float *restrict odds) {
    for (int i = start; i < end; i++) {
        const vec3s residual = gn_residual_at(cells, i);
        const float relit =
                        (DARKER_ODDS + BRIGHTER_ODDS + copysignf(BRIGHTER_ODDS - DARKER_ODDS, residual.x)) /
                        2,
                    foreign =
                        rise(unlikeness_to_shadow(residual, gn_change_variances(changes, cells, i), umbra),
                             FOREIGN_COLOUR),
                    changed = relit + (FOREIGN_ODDS - relit) * foreign;
        odds[i] = UNCHANGED_ODDS + (changed - UNCHANGED_ODDS) * rise(changes->change[i], GN_PROBABLE_CHANGE);
    }
}

GN_INLINED float detail_at(const float *plane, int i, int step) {
    return plane[i] - (plane[i - step] + plane[i + step]) / 2;
}

/* Compares two heavy-tailed models of the seen detail along one direction: that it is the remembered detail,
 * and that it is nothing. 2 (a - b) / (2 + a + b) is close to log (1 + a) - log (1 + b). Along a finger, or
 * its shadow, the outline adds nothing to the detail. */
GN_VECTORISED static void weigh_texture(const gn_cells *restrict cells, float noise_codes, int start, int end,
                                        int step, float *restrict texture) {
    for (int i = start; i < end; i++) {
        const float seen = detail_at(cells->seen[GN_BRIGHTNESS], i, step),
                    as_desk =
                        glm_pow2(seen - KEPT_TEXTURE * detail_at(cells->recalled[GN_BRIGHTNESS], i, step)),
                    as_thing = seen * seen,
                    noise = glm_pow2(DETAIL_NOISE * noise_codes * cells->code_step[i]) + 1e-6f;
        texture[i] +=
            (as_desk - as_thing - MEMORY_NOISE * noise) / (4 * noise + as_desk + as_thing) / DIRECTIONS;
    }
}

GN_INLINED float pooled_odds(float mean, vec2s pool) {
    return pool.x * mean / (fabsf(mean) + pool.y);
}

/* Fingers show too little of the desk's texture to be judged alone, but they change the desk's colour as the
 * palm does, and their shadows as its shadow does. So the texture's evidence is pooled over like changes. */
GN_VECTORISED static void add_texture(gn_foreground_evidence *restrict evidence, const gn_cells *cells,
                                      const gn_changes *restrict changes, gn_rect rect) {
    const gn_binning residuals = {.size = gn_vec3(0.31f, 0.038f, 0.038f), .of_residuals = true};
    const int columns = cells->columns, steps[DIRECTIONS] = {1, columns, columns - 1, columns + 1};
    float *texture = evidence->scratch[0], *weights = evidence->scratch[1], *pooled = evidence->scratch[2];
    for (int y = rect.top; y < rect.bottom; y++) {
        const int row = y * columns;
        memset(texture + row + rect.left, 0, (size_t)(rect.right - rect.left) * sizeof *texture);
        for (int k = 0; k < DIRECTIONS && y >= REACH && y < cells->rows - REACH; k++)
            weigh_texture(cells, changes->noise_codes, row + gn_max(rect.left, REACH),
                          row + gn_min(rect.right, columns - REACH), REACH * steps[k], texture);
        for (int i = row + rect.left; i < row + rect.right; i++) {
            weights[i] = (float)((changes->change[i] > GN_PROBABLE_CHANGE) & !changes->is_parallax[i]);
            pooled[i] = texture[i] + COLOUR_IN_POOL * evidence->odds[i];
        }
    }
    gn_pool_by_colour(&evidence->pool, cells, rect, &residuals, weights, pooled);
    for (int y = rect.top; y < rect.bottom; y++)
        for (int i = y * columns + rect.left; i < y * columns + rect.right; i++)
            evidence->odds[i] +=
                TEXTURE_ODDS * texture[i] + weights[i] * pooled_odds(pooled[i], LIKE_CHANGES);
}

/* Where the memory tells nothing, a cell follows others of its colour. Elsewhere they only add weight. */
GN_VECTORISED static void add_like_colours(gn_foreground_evidence *restrict evidence,
                                           const gn_cells *restrict cells, const gn_changes *restrict changes,
                                           gn_rect rect, const uint8_t *restrict was_thing) {
    const gn_binning colours = {.centre = gn_vec3(-2.5f, 0.4f, -0.4f), .size = gn_vec3(0.27f, 0.07f, 0.07f)};
    const int columns = cells->columns;
    float *weights = evidence->scratch[1], *pooled = evidence->scratch[2];
    for (int y = rect.top; y < rect.bottom; y++)
        for (int i = y * columns + rect.left; i < y * columns + rect.right; i++) {
            weights[i] = (float)(cells->is_known[i] & !changes->is_parallax[i]);
            pooled[i] = evidence->odds[i];
        }
    gn_pool_by_colour(&evidence->pool, cells, rect, &colours, weights, pooled);
    for (int y = rect.top; y < rect.bottom; y++)
        for (int i = y * columns + rect.left; i < y * columns + rect.right; i++)
            evidence->odds[i] =
                weights[i] * (evidence->odds[i] + pooled_odds(pooled[i], LIKE_COLOURS)) +
                (1 - weights[i]) * (UNKNOWN_ODDS + pooled_odds(pooled[i], LIKE_COLOURS_ALONE)) +
                LASTING_ODDS * (float)was_thing[i];
}

/* An edge must be in the frame, and must not be the memory's own. */
GN_VECTORISED static void measure_steps(const gn_cells *restrict cells, int start, int end, int stride,
                                        float *restrict steps) {
    for (int i = start; i < end; i++) {
        const vec3s seen = gn_colour_step(cells->seen, i + stride, i),
                    recalled = gn_colour_step(cells->recalled, i + stride, i);
        const float known = (float)(cells->is_known[i] & cells->is_known[i + stride]);
        steps[i] = sqrtf(glm_min(gn_contrast2(seen), gn_contrast2(gn_along(seen, recalled, -known))));
    }
}

/* A penumbra slopes on to both sides, so that slope is taken off. */
GN_VECTORISED static void sharpen_steps(const gn_cells *cells, const gn_changes *changes, const float *steps,
                                        int start, int end, int before, int after, float *restrict edges) {
    for (int i = start; i < end; i++)
        edges[i] = glm_max(steps[i] - PENUMBRA_SLOPE * glm_min(steps[i - before], steps[i + after]), 0) /
                   (EDGE_DEVIATION + changes->noise_codes * cells->code_step[i] +
                    EDGE_MISALIGNMENT * sqrtf(changes->contrast[i]));
}

static void find_edges(gn_foreground_evidence *evidence, const gn_evidence_job *job, int axis) {
    const gn_cells *cells = job->cells;
    const gn_rect rect = job->rect,
                  wider = gn_rect_intersection(gn_rect_grown(rect, REACH), gn_cells_rect(cells));
    const int columns = cells->columns, count = columns * cells->rows, stride = axis ? columns : 1,
              span = REACH * stride;
    float *steps = evidence->scratch[0];
    for (int y = wider.top; y < wider.bottom; y++)
        measure_steps(cells, y * columns + wider.left, gn_min(y * columns + wider.right, count - stride),
                      stride, steps);
    for (int y = rect.top; y < rect.bottom; y++) {
        const int start = y * columns + rect.left, end = y * columns + rect.right;
        /* At the picture's top and bottom, one side stands in for the other. */
        const bool has_before = start >= span, has_after = end + span + stride <= count;
        sharpen_steps(cells, job->changes, steps, start, end, has_before ? span : -span,
                      has_after ? span : -span, evidence->edges[axis]);
    }
}

void gn_weigh_changes(gn_foreground_evidence *evidence, const gn_evidence_job *job) {
    const gn_cells *cells = job->cells;
    const gn_rect rect = job->rect;
    const vec3s umbra = gn_opponents_of(gn_vec3(logf(job->umbra.x), logf(job->umbra.y), logf(job->umbra.z)));
    for (int y = rect.top; y < rect.bottom; y++)
        weigh_colours(cells, job->changes, y * cells->columns + rect.left, y * cells->columns + rect.right,
                      umbra, evidence->odds);
    add_texture(evidence, cells, job->changes, rect);
    add_like_colours(evidence, cells, job->changes, rect, job->was_thing);
    for (int axis = 0; axis < 2; axis++)
        find_edges(evidence, job, axis);
}
