/* Directions, spreads and brightness are fitted to the mean of the channels. Colours then follow from the
 * same normal equations, so a light is present in all three channels or in none. */
#include "light/solver/fit.h"

#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/math/solve.h"
#include "light/solver/prior.h"

/* A row has a column for each unknown, and then four values to fit: the mean channel, and each channel's
 * excess over that mean. */
enum { VALUES = 4, MAX_COLUMNS = GN_MAX_UNKNOWNS + VALUES, BLOCK_ROWS = 256 };
_Static_assert((int)GN_MAX_UNKNOWNS <= (int)GN_MAX_NONNEGATIVE, "the solver must take every unknown");

/* Each knee is the residual, in standard deviations, beyond which a loss stops being quadratic. */
static const float OBJECT_KNEE = 2, DARK_KNEE = 5, BRIGHT_KNEE = 8;

/* A shadow's edge is uncertain by this angle, because rays are few, pixels are whole and a lamp may be
 * near. */
static const float EDGE_ERROR_RAD = 0.003f;
static const float MAX_GROWTH = 0.6f;   /* Largest change of a spread's logarithm in one step. */
static const float LOWEST_LOBE = 0.03f; /* Sine of the lowest elevation that a lobe may have. */

struct gn_fitter {
    float residuals[GN_MAX_PATCHES], weights[GN_MAX_PATCHES];
    double block[BLOCK_ROWS * MAX_COLUMNS], products[MAX_COLUMNS * MAX_COLUMNS];
    double matrix[GN_MAX_UNKNOWNS * GN_MAX_UNKNOWNS], scratch[GN_MAX_UNKNOWNS * GN_MAX_UNKNOWNS];
};

gn_fitter *gn_fitter_create(gn_error *error) {
    return gn_alloc(1, sizeof(gn_fitter), error);
}

void gn_fitter_destroy(gn_fitter **fitter) {
    free(*fitter);
    *fitter = NULL;
}

/* A hand or a stray shadow can darken the paper by any amount, so a dark residual pulls less the larger it is
 * (Cauchy's loss). But nothing can undo a shadow, so a bright residual keeps its pull (Charbonnier's loss),
 * which keeps false lobes out. On the object and the ink, outliers go both ways. */
static float robust_weight(gn_patch_kind kind, float deviations) {
    float squared = deviations * deviations;
    if (kind != GN_PATCH_PAPER && kind != GN_PATCH_WHITE_CELL)
        return 1 / sqrtf(1 + squared / (OBJECT_KNEE * OBJECT_KNEE));
    return deviations > 0 ? 1 / sqrtf(1 + squared / (BRIGHT_KNEE * BRIGHT_KNEE))
                          : 1 / (1 + squared / (DARK_KNEE * DARK_KNEE));
}

void gn_fit_residuals(const gn_fit_problem *problem, const gn_prediction *prediction, float slack,
                      float *residuals, float *weights) {
    for (int i = 0; i < problem->patch_set->count; i++) {
        const gn_patch_evidence *known = &problem->evidence->patches[i];
        residuals[i] = weights[i] = 0;
        if (known->freshness == 0 || problem->outliers[i])
            continue;
        float observed = gn_mean3(gn_evidence_at(problem, prediction, i)),
              predicted = gn_mean3(prediction->shades[i]);
        residuals[i] = observed - predicted;
        float deviation = gn_evidence_deviation(problem->evidence, &problem->patch_set->patches[i],
                                                (observed + predicted) / 2),
              on_edge = EDGE_ERROR_RAD * prediction->steepness[i],
              variance = deviation * deviation + on_edge * on_edge + slack * slack;
        /* A lower bound that the prediction meets carries no weight. */
        if (known->clipped != GN_ALL_CLIPPED || residuals[i] > 1e-5f)
            weights[i] = known->freshness / variance *
                         robust_weight(problem->patch_set->patches[i].kind, residuals[i] / sqrtf(variance));
    }
}

static void fill_row(const gn_fit_problem *problem, const gn_prediction *prediction,
                     const gn_light_model *model, int patch, float weight, double *row) {
    gn_unknowns at = gn_unknowns_of(model);
    float root = sqrtf(weight), gain = root * prediction->gains[patch], terms[GN_GAIN_TERMS];
    const float *bumps = gn_transport_of_bumps(problem->transport, patch);
    for (int j = 0; j < GN_BUMPS; j++)
        row[j] = gain * bumps[j];
    for (int k = 0; k < model->lobe_count; k++) {
        vec4s response = prediction->lobes[k][patch];
        row[at.powers + k] = gain * response.x;
        for (int s = 0; s < 3; s++)
            row[at.shapes + 3 * k + s] = gain * gn_mean3(model->lobes[k].lobe.rgb) * response.raw[1 + s];
    }
    gn_gain_terms(problem->patch_set, patch, terms);
    for (int k = 0; k < GN_GAIN_TERMS; k++)
        row[at.gains + k] = root * gn_mean3(prediction->shades[patch]) * terms[k];
    vec3s direct = gn_along(gn_evidence_at(problem, prediction, patch), prediction->bounced[patch],
                            -prediction->gains[patch]);
    row[at.count] = root * gn_mean3(direct);
    for (int c = 0; c < 3; c++)
        row[at.count + 1 + c] = root * (direct.raw[c] - gn_mean3(direct));
}

/* Computes the dot products of all pairs of columns, in blocks of rows that stay in the cache. */
static void multiply_columns(gn_fitter *fitter, const gn_fit_problem *problem,
                             const gn_prediction *prediction, const gn_light_model *model) {
    int columns = gn_unknowns_of(model).count + VALUES, rows = 0, count = problem->patch_set->count;
    memset(fitter->products, 0, sizeof fitter->products);
    for (int i = 0; i < count; i++) {
        if (fitter->weights[i] > 0)
            fill_row(problem, prediction, model, i, fitter->weights[i], fitter->block + columns * rows++);
        if (rows == BLOCK_ROWS || i == count - 1) {
            cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, columns, rows, 1, fitter->block, columns, 1,
                        fitter->products, columns);
            rows = 0;
        }
    }
}

/* Extracts the normal equations of the `n` chosen unknowns, for one of the four values. */
static void extract(gn_fitter *fitter, gn_unknowns at, const int *chosen, int n, int value, double *rhs) {
    int columns = at.count + VALUES;
    for (int i = 0; i < n; i++) {
        rhs[i] = fitter->products[(at.count + value) * columns + chosen[i]];
        for (int j = 0; j <= i; j++)
            fitter->matrix[i * n + j] = fitter->matrix[j * n + i] =
                fitter->products[chosen[i] * columns + chosen[j]];
    }
}

static void reshape(gn_lobe *lobe, const double step[3], float least_spread_rad) {
    float spread = gn_lobe_spread_rad(lobe);
    vec3s move = glms_mat3_mulv(gn_frame_around(lobe->direction), gn_vec3((float)step[0], (float)step[1], 0));
    lobe->direction = gn_along(lobe->direction, move,
                               fminf(1, gn_lobe_max_step_rad(lobe) / (glms_vec3_norm(move) + 1e-9f)));
    lobe->direction.z = fmaxf(lobe->direction.z, LOWEST_LOBE);
    lobe->direction = gn_unit(lobe->direction);
    spread *= expf(glm_clamp((float)step[2], -MAX_GROWTH, MAX_GROWTH));
    lobe->sharpness = gn_sharpness_of_spread(glm_clamp(spread, least_spread_rad, GN_WIDEST_SPREAD_RAD));
}

static vec3s *colour_of(gn_light_model *model, int unknown) {
    return unknown < GN_BUMPS ? &model->bumps[unknown] : &model->lobes[unknown - GN_BUMPS].lobe.rgb;
}

/* Fits everything but colour, and leaves the model's lights grey. */
static bool fit_brightness(gn_fitter *fitter, const gn_fit_problem *problem, gn_light_model *model) {
    gn_unknowns at = gn_unknowns_of(model);
    int all[GN_MAX_UNKNOWNS];
    double rhs[GN_MAX_UNKNOWNS], x[GN_MAX_UNKNOWNS], variances[GN_MAX_UNKNOWNS];
    for (int i = 0; i < at.count; i++) {
        all[i] = i;
        x[i] = i < at.shapes ? gn_mean3(*colour_of(model, i)) : 0;
    }
    extract(fitter, at, all, at.count, 0, rhs);
    gn_add_brightness_prior(problem, model, fitter->matrix, rhs);
    if (!gn_solve_partly_nonnegative(at.count, at.shapes, fitter->matrix, rhs, fitter->scratch, x) ||
        !gn_normal_variances(at.count, fitter->matrix, variances))
        return false;
    for (int i = 0; i < at.shapes; i++)
        *colour_of(model, i) = gn_grey((float)x[i]);
    for (int k = 0; k < model->lobe_count; k++) {
        model->lobes[k].significance = (float)(x[at.powers + k] / sqrt(variances[at.powers + k]));
        reshape(&model->lobes[k].lobe, &x[at.shapes + 3 * k],
                problem->rough ? GN_COARSE_SPREAD_RAD : GN_FINEST_SPREAD_RAD);
    }
    for (int k = 0; k < GN_GAIN_TERMS; k++)
        model->gains[k] += glm_clamp((float)x[at.gains + k], -0.5f, 0.5f);
    return true;
}

static void fit_colours(gn_fitter *fitter, gn_light_model *model) {
    static const struct {
        gn_patch_kind kind;
        int gain;
    } TINTS[GN_TINTS] = {{GN_PATCH_BLACK_CELL, GN_GAIN_BLACK_CELLS},
                         {GN_PATCH_BRIGHT, GN_GAIN_BRIGHT},
                         {GN_PATCH_DARK, GN_GAIN_DARK}};
    const gn_light_model grey = *model;
    gn_unknowns at = gn_unknowns_of(model);
    int chosen[GN_MAX_UNKNOWNS], n = at.shapes + GN_TINTS;
    for (int i = 0; i < n; i++)
        chosen[i] = i < at.shapes ? i : at.gains + TINTS[i - at.shapes].gain;
    for (int c = 0; c < 3; c++) {
        double excess[GN_MAX_UNKNOWNS];
        extract(fitter, at, chosen, n, 1 + c, excess);
        gn_add_colour_prior(&grey, fitter->matrix, excess);
        if (!gn_solve_symmetric(n, fitter->matrix, excess))
            return;
        for (int i = 0; i < at.shapes; i++) {
            float *value = &colour_of(model, i)->raw[c];
            *value += glm_clamp((float)excess[i], -*value, 2 * *value);
        }
        for (int t = 0; t < GN_TINTS; t++)
            model->tints[TINTS[t].kind].raw[c] = (float)excess[at.shapes + t];
    }
}

void gn_fit_step(gn_fitter *fitter, const gn_fit_problem *problem, const gn_prediction *prediction,
                 float slack, gn_light_model *model) {
    gn_fit_residuals(problem, prediction, slack, fitter->residuals, fitter->weights);
    multiply_columns(fitter, problem, prediction, model);
    if (fit_brightness(fitter, problem, model))
        fit_colours(fitter, model);
}
