#include "camera/curve_evidence.h"

#include <string.h>

#include "core/math/solve.h"
#include "core/math/vec.h"

enum { N = GN_CURVE_COORDINATES };

/* The prior is centred between the standard curves (sRGB, Rec. 709 and a gamma of 2.2) and the S-curves and
 * shoulders that makers add to them. It was set by judgement, not fitted to measured cameras. */
static const gn_tone_curve USUAL = {.gamma = 2.2f, .toe = 0.004f, .contrast = 0.3f, .shoulder = 0.2f};
static const float DEVIATIONS[N] = {0.18f, 0.006f, 0.35f, 0.7f};

static const float STEPS[N] = {0.01f, 0.001f, 0.02f, 0.02f};

gn_curve_point gn_curve_point_of(gn_tone_curve curve) {
    return (gn_curve_point){{logf(curve.gamma), curve.toe, curve.contrast, log1pf(curve.shoulder)}};
}

gn_tone_curve gn_curve_at(gn_curve_point point) {
    return (gn_tone_curve){.gamma = glm_clamp(expf(point.at[0]), GN_MIN_GAMMA, GN_MAX_GAMMA),
                           .toe = glm_clamp(point.at[1], 0, GN_MAX_TOE),
                           .contrast = glm_clamp(point.at[2], 0, GN_MAX_CONTRAST),
                           .shoulder = glm_clamp(expm1f(point.at[3]), 0, GN_MAX_SHOULDER)};
}

gn_tone_curve gn_curve_nudged(gn_tone_curve curve, int coordinate, float *step) {
    float *const parameters[N] = {&curve.gamma, &curve.toe, &curve.contrast, &curve.shoulder};
    const float before = gn_curve_point_of(curve).at[coordinate];
    *parameters[coordinate] += STEPS[coordinate];
    *step = gn_curve_point_of(curve).at[coordinate] - before;
    return curve;
}

gn_curve_evidence gn_curve_evidence_of(gn_tone_curve around, int count, double *matrix, double *right) {
    for (; count > N; count--)
        gn_normal_eliminate_last(count, matrix, right);
    const gn_curve_point point = gn_curve_point_of(around);
    gn_curve_evidence evidence;
    memcpy(evidence.matrix, matrix, sizeof evidence.matrix);
    for (int i = 0; i < N; i++) {
        evidence.right[i] = right[i];
        for (int j = 0; j < N; j++)
            evidence.right[i] += matrix[i * N + j] * point.at[j];
    }
    return evidence;
}

static float share_of(gn_grey_card card, gn_tone_curve curve) {
    return gn_tone_curve_decode(curve, card.code) / gn_tone_curve_decode(curve, card.white_code);
}

gn_curve_evidence gn_grey_card_evidence(gn_grey_card card, gn_tone_curve around) {
    double matrix[N * N] = {0}, right[N] = {0};
    float row[N];
    for (int k = 0; k < N; k++) {
        float step = 0;
        const gn_tone_curve nudged = gn_curve_nudged(around, k, &step);
        row[k] = (share_of(card, nudged) - share_of(card, around)) / step;
    }
    gn_normal_add(N, matrix, right, row, card.share - share_of(card, around), 1 / glm_pow2(card.deviation));
    return gn_curve_evidence_of(around, N, matrix, right);
}

gn_curve_evidence gn_curve_evidence_mix(const gn_curve_evidence *a, double a_weight,
                                        const gn_curve_evidence *b, double b_weight) {
    gn_curve_evidence sum;
    for (int i = 0; i < N * N; i++)
        sum.matrix[i] = a_weight * a->matrix[i] + b_weight * b->matrix[i];
    for (int i = 0; i < N; i++)
        sum.right[i] = a_weight * a->right[i] + b_weight * b->right[i];
    return sum;
}

static gn_curve_evidence with_prior(const gn_curve_evidence *evidence) {
    const gn_curve_point usual = gn_curve_point_of(USUAL);
    gn_curve_evidence posterior = *evidence;
    for (int i = 0; i < N; i++) {
        posterior.matrix[i * N + i] += 1 / glm_pow2(DEVIATIONS[i]);
        posterior.right[i] += usual.at[i] / glm_pow2(DEVIATIONS[i]);
    }
    return posterior;
}

/* No coordinate may be negative, since a gamma is at least 1. A gamma beyond its limit is pinned there, so
 * that the other coordinates can make up for it. */
gn_tone_curve gn_most_probable_curve(const gn_curve_evidence *evidence) {
    const double pin = 1e10, limit = logf(GN_MAX_GAMMA);
    gn_curve_evidence posterior = with_prior(evidence);
    double scratch[N * N], x[N] = {1, 1, 1, 1};
    bool ok = gn_solve_nonnegative(N, posterior.matrix, posterior.right, scratch, x);
    if (ok && x[0] > limit) {
        posterior.matrix[0] += pin;
        posterior.right[0] += pin * limit;
        ok = gn_solve_nonnegative(N, posterior.matrix, posterior.right, scratch, x);
    }
    return ok ? gn_curve_at((gn_curve_point){{(float)x[0], (float)x[1], (float)x[2], (float)x[3]}}) : USUAL;
}

static double cost_of(const gn_curve_evidence *evidence, gn_tone_curve curve) {
    const gn_curve_point point = gn_curve_point_of(curve);
    double cost = 0;
    for (int i = 0; i < N; i++) {
        cost -= 2 * evidence->right[i] * point.at[i];
        for (int j = 0; j < N; j++)
            cost += evidence->matrix[i * N + j] * point.at[i] * point.at[j];
    }
    return cost;
}

float gn_curve_advantage(const gn_curve_evidence *evidence, gn_tone_curve curve, gn_tone_curve other) {
    return (float)(cost_of(evidence, other) - cost_of(evidence, curve));
}

static float grey_code(gn_tone_curve curve, float white_code) {
    return 255 * gn_tone_curve_encode(curve, gn_tone_curve_decode(curve, white_code) / 4);
}

float gn_curve_uncertainty(const gn_curve_evidence *evidence, float white_code) {
    const gn_tone_curve curve = gn_most_probable_curve(evidence);
    gn_curve_evidence posterior = with_prior(evidence);
    double gradient[N], variance = 0;
    for (int i = 0; i < N; i++) {
        float step = 0;
        const gn_tone_curve nudged = gn_curve_nudged(curve, i, &step);
        posterior.right[i] = gradient[i] =
            (grey_code(nudged, white_code) - grey_code(curve, white_code)) / step;
    }
    if (!gn_solve_symmetric(N, posterior.matrix, posterior.right))
        return INFINITY;
    for (int i = 0; i < N; i++)
        variance += gradient[i] * posterior.right[i];
    return (float)sqrt(variance);
}
