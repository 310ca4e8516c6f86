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

static const float MAX_GROWTH = 0.6f;   /* Largest change of a spread's logarithm in one step. */
static const float LOWEST_LOBE = 0.03f; /* Sine of the lowest elevation that a lobe may have. */

/* These are nearnesses: the most that a lamp may have, the most that it may change in one step, and the least
 * that is worth the slower transport. */
static const float NEAREST_PER_M = 4, MAX_APPROACH_PER_M = 1, NEGLIGIBLE_PER_M = 0.05f;

/* A lamp is reported as near if its nearness is at least this, and this many standard deviations. It then
 * stays near down to a fraction of both, so that it does not flicker. */
static const float FARTHEST_NEAR_PER_M = 0.4f, NEAR_DEVIATIONS = 5, STAYING_NEAR = 0.6f;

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
              on_edge = prediction->parts[i].edge_error,
              variance = deviation * deviation + on_edge * on_edge + slack * slack;
        /* A camera that clips one channel of the object's small faces also distorts the others. */
        if (known->clipped && i >= problem->patch_set->sheet_count)
            variance *= 9;
        /* A lower bound that the prediction meets carries no weight. */
        if (known->clipped != GN_ALL_CLIPPED || residuals[i] > 1e-5f)
            weights[i] = known->freshness / variance *
                         robust_weight(problem->patch_set->patches[i].kind, residuals[i] / sqrtf(variance));
    }
}

/* Writes the model's unknowns that are solved for as new values, in the order of gn_unknowns. */
static void list_values(const gn_light_model *model, double *x) {
    const gn_unknowns at = gn_unknowns_of(model);
    for (int j = 0; j < GN_BUMPS; j++)
        x[j] = gn_mean3(model->bumps[j]);
    for (int k = 0; k < model->lobe_count; k++) {
        x[at.powers + k] = gn_mean3(model->lobes[k].lobe.rgb);
        x[at.nearness + k] = GN_MM_PER_M * model->lobes[k].lobe.nearness_per_mm;
    }
    for (int k = 0; k < GN_TRAITS; k++)
        x[at.traits + k] = model->traits[k];
}

/* What the rows of one step share. */
typedef struct {
    const gn_fit_problem *problem;
    const gn_prediction *prediction;
    const gn_light_model *model;
    gn_unknowns at;
    double values[GN_MAX_UNKNOWNS];
    mat3s frames[GN_SOLVER_LOBES];
} linearisation;

/* The factors on a patch's direct light and on its sheen. */
typedef struct {
    float diffuse, glossy;
} factors;

static void fill_bumps(const linearisation *step, int patch, factors by, double *row) {
    const gn_fit_problem *problem = step->problem;
    const gn_patch *at = &problem->patch_set->patches[patch];
    const float *shades = gn_transport_of_bumps(problem->transport, patch);
    if (patch >= problem->patch_set->sheet_count) {
        const float factor = by.diffuse + by.glossy * gn_object_gloss(at, problem->evidence->eye_mm);
        for (int j = 0; j < GN_BUMPS; j++)
            row[j] = factor * shades[j];
        return;
    }
    float sheens[GN_BUMPS];
    gn_sky_gloss_at(&step->prediction->sky_gloss, at, shades, sheens);
    for (int j = 0; j < GN_BUMPS; j++)
        row[j] = by.diffuse * shades[j] + by.glossy * sheens[j];
}

static void fill_lobes(const linearisation *step, int patch, factors by, double *row) {
    for (int k = 0; k < step->model->lobe_count; k++) {
        const gn_lobe *lobe = &step->model->lobes[k].lobe;
        const vec4s diffuse = step->prediction->lobes[k][patch],
                    highlight = step->prediction->highlights[k][patch];
        vec4s shade = glms_vec4_scale(diffuse, by.diffuse + by.glossy * highlight.x);
        shade.y += by.glossy * diffuse.x * highlight.y;
        shade.z += by.glossy * diffuse.x * highlight.z;
        const double power = step->values[step->at.powers + k];
        row[step->at.powers + k] = shade.x;
        row[step->at.nearness + k] =
            power / GN_MM_PER_M *
            gn_shade_by_nearness(lobe, &step->frames[k], step->problem->patch_set->patches[patch].centre_mm,
                                 shade);
        for (int s = 0; s < 3; s++)
            row[step->at.shapes + 3 * k + s] = power * shade.raw[1 + s];
    }
}

static void fill_traits_and_gains(const linearisation *step, int patch, factors by, float root, double *row) {
    const gn_fit_problem *problem = step->problem;
    const gn_patch_prediction *part = &step->prediction->parts[patch];
    const vec2s unevenness = problem->evidence->patches[patch].unevenness;
    const float factor = gn_light_factor(problem, step->model, patch),
                direct = by.diffuse * gn_mean3(part->direct), sheen = by.glossy * gn_mean3(part->sheen),
                diffuse = direct + root * part->gain * gn_mean3(part->bounced);
    double *traits = memset(row + step->at.traits, 0, GN_TRAITS * sizeof *row);
    traits[GN_TRAIT_VIGNETTING] = (diffuse + sheen) * unevenness.x;
    traits[GN_TRAIT_LOCAL_TONE] = (diffuse + sheen) * unevenness.y;
    traits[GN_TRAIT_CONTRAST] =
        patch < problem->patch_set->sheet_count ? (diffuse + sheen) * logf(part->fall_off) : 0;
    traits[GN_TRAIT_GLARE] = root * gn_mean3(gn_veil_at(problem, patch));
    /* The other patches' sheen depends on the paper too, but is too uncertain to count as evidence for it. */
    traits[GN_TRAIT_PAPER] =
        problem->patch_set->patches[patch].kind == GN_PATCH_BRIGHT ? -(direct + sheen) * factor : 0;
    traits[gn_gloss_trait(problem, patch)] =
        root * part->exposure * gn_mean3(part->sheen) / step->model->traits[GN_TRAIT_PAPER];
    traits[GN_TRAIT_ROUGHNESS + gn_patch_finish(problem->patch_set->patches[patch].kind)] =
        by.glossy * part->by_roughness;
    float terms[GN_GAIN_TERMS];
    gn_gain_terms(problem->patch_set, patch, terms);
    for (int k = 0; k < GN_GAIN_TERMS; k++)
        row[step->at.gains + k] =
            terms[k] * (k < GN_FIELD_TERMS ? diffuse + sheen
                                           : diffuse * part->exposure / part->gain *
                                                 (gn_gain_is_mixing(k) ? 1 : part->albedo_error));
}

static void fill_row(const linearisation *step, int patch, float weight, double *row) {
    const gn_fit_problem *problem = step->problem;
    const gn_light_model *model = step->model;
    const gn_patch_prediction *part = &step->prediction->parts[patch];
    const float root = sqrtf(weight), factor = root * gn_light_factor(problem, model, patch);
    const factors by = {.diffuse = factor * part->gain,
                        .glossy = root * part->exposure * model->traits[gn_gloss_trait(problem, patch)] /
                                  model->traits[GN_TRAIT_PAPER]};
    fill_bumps(step, patch, by, row);
    fill_lobes(step, patch, by, row);
    fill_traits_and_gains(step, patch, by, root, row);

    /* The value to fit is what the lights must explain, plus the present part of the other new values. */
    const float on_object =
        patch < problem->patch_set->sheet_count
            ? 0
            : gn_object_gloss(&problem->patch_set->patches[patch], problem->evidence->eye_mm);
    vec3s lit = gn_along(gn_evidence_at(problem, step->prediction, patch), gn_veil_at(problem, patch),
                         -model->traits[GN_TRAIT_GLARE]);
    lit = gn_along(glms_vec3_scale(lit, root), part->bounced, -root * part->gain - by.glossy * on_object);
    double *values = row + step->at.count;
    values[0] = gn_mean3(lit);
    for (int i = step->at.nearness; i < step->at.shapes; i++)
        values[0] += row[i] * step->values[i];
    for (int c = 0; c < 3; c++)
        values[1 + c] = lit.raw[c] - gn_mean3(lit);
}

/* Computes the dot products of all pairs of columns, in blocks of rows that stay in the cache. */
static void multiply_columns(gn_fitter *fitter, const gn_fit_problem *problem,
                             const gn_prediction *prediction, const gn_light_model *model) {
    int columns = gn_unknowns_of(model).count + VALUES, rows = 0, count = problem->patch_set->count;
    linearisation step = {
        .problem = problem, .prediction = prediction, .model = model, .at = gn_unknowns_of(model)};
    list_values(model, step.values);
    for (int k = 0; k < model->lobe_count; k++)
        step.frames[k] = gn_frame_around(model->lobes[k].lobe.direction);
    memset(fitter->products, 0, sizeof fitter->products);
    for (int i = 0; i < count; i++) {
        if (fitter->weights[i] > 0)
            fill_row(&step, i, fitter->weights[i], fitter->block + columns * rows++);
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

static void set_nearness(gn_found_lobe *found, float nearness_per_m, float deviation) {
    const float present = GN_MM_PER_M * found->lobe.nearness_per_mm,
                moved = glm_clamp(nearness_per_m, present - MAX_APPROACH_PER_M,
                                  fminf(present + MAX_APPROACH_PER_M, NEAREST_PER_M)),
                proof = found->is_near ? STAYING_NEAR : 1;
    found->lobe.nearness_per_mm = moved > NEGLIGIBLE_PER_M ? moved / GN_MM_PER_M : 0;
    found->is_near = moved > proof * fmaxf(FARTHEST_NEAR_PER_M, NEAR_DEVIATIONS * deviation);
}

/* The variances include the prior that damps a step, so its precision is taken out again. */
static float direction_doubt_rad(const gn_lobe *lobe, const double variances[2]) {
    const double precision = 2 / (variances[0] + variances[1]) - 1 / glm_pow2(gn_lobe_damping_rad(lobe));
    return (float)(1 / sqrt(fmax(precision, 1)));
}

static vec3s *colour_of(gn_light_model *model, int unknown) {
    return unknown < GN_BUMPS ? &model->bumps[unknown] : &model->lobes[unknown - GN_BUMPS].lobe.rgb;
}

/* Fits everything but colour, and leaves the model's lights grey. */
static bool fit_brightness(gn_fitter *fitter, const gn_fit_problem *problem, gn_light_model *model) {
    gn_unknowns at = gn_unknowns_of(model);
    int all[GN_MAX_UNKNOWNS];
    double rhs[GN_MAX_UNKNOWNS], x[GN_MAX_UNKNOWNS] = {0}, variances[GN_MAX_UNKNOWNS];
    for (int i = 0; i < at.count; i++)
        all[i] = i;
    list_values(model, x);
    extract(fitter, at, all, at.count, 0, rhs);
    gn_add_brightness_prior(problem, model, fitter->matrix, rhs);
    if (!gn_solve_partly_nonnegative(at.count, at.shapes, fitter->matrix, rhs, fitter->scratch, x) ||
        !gn_normal_variances(at.count, fitter->matrix, variances))
        return false;
    for (int i = 0; i < at.nearness; i++)
        *colour_of(model, i) = gn_grey((float)x[i]);
    for (int k = 0; k < GN_TRAITS; k++)
        model->traits[k] = gn_possible_trait(k, (float)x[at.traits + k]);
    for (int k = 0; k < model->lobe_count; k++) {
        model->lobes[k].significance = (float)(x[at.powers + k] / sqrt(variances[at.powers + k]));
        model->lobes[k].doubt_rad = direction_doubt_rad(&model->lobes[k].lobe, &variances[at.shapes + 3 * k]);
        set_nearness(&model->lobes[k], (float)x[at.nearness + k], (float)sqrt(variances[at.nearness + k]));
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
    int chosen[GN_MAX_UNKNOWNS], n = at.nearness + GN_TINTS;
    for (int i = 0; i < n; i++)
        chosen[i] = i < at.nearness ? i : at.gains + TINTS[i - at.nearness].gain;
    for (int c = 0; c < 3; c++) {
        double excess[GN_MAX_UNKNOWNS];
        extract(fitter, at, chosen, n, 1 + c, excess);
        gn_add_colour_prior(&grey, fitter->matrix, excess);
        if (!gn_solve_symmetric(n, fitter->matrix, excess))
            return;
        for (int i = 0; i < at.nearness; i++) {
            float *value = &colour_of(model, i)->raw[c];
            *value += glm_clamp((float)excess[i], -*value, 2 * *value);
        }
        for (int t = 0; t < GN_TINTS; t++)
            model->tints[TINTS[t].kind].raw[c] = (float)excess[at.nearness + t];
    }
}

void gn_fit_step(gn_fitter *fitter, const gn_fit_problem *problem, const gn_prediction *prediction,
                 float slack, gn_light_model *model) {
    gn_fit_residuals(problem, prediction, slack, fitter->residuals, fitter->weights);
    multiply_columns(fitter, problem, prediction, model);
    if (fit_brightness(fitter, problem, model))
        fit_colours(fitter, model);
}
