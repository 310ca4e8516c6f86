#include "light/solver/pursuit.h"

enum { STEPS_PER_ROUND = 3, FINAL_STEPS = 4, MAX_FAILURES = 3 };

static const float FIRST_SPREAD_RAD = 0.055f;
static const float SPLIT_SPREAD = 0.6f; /* Each half of a split lobe starts with this share of its spread. */

/* Neighbouring bumps are tried as a lobe of this spread if they give this share of the desk's shade. */
static const float GATHERED_SPREAD_RAD = 0.15f, GATHERED_SHARE = 0.2f;

static const float FIRST_SLACK = 0.1f, SLACK_DECAY = 0.6f, SLIGHT_SLACK = 0.01f;

/* A lobe needs this significance, in standard deviations, to stay in a model, to join a new one, and to join
 * a running one. The gap keeps lobes from coming and going. */
static const float MERIT_TO_STAY = 2, MERIT_TO_START = 3, MERIT_TO_ENTER = 7;

/* A direction is tried only if it would reduce the weighted sum of squares by this much. */
static const float REDUCTION_TO_START = 1, REDUCTION_TO_ENTER = 20;
static const float MIN_POWER = 0.015f;

static bool predict(gn_pursuit *pursuit, gn_error *error) {
    return gn_predict(&pursuit->problem, &pursuit->model, &pursuit->prediction, error);
}

/* A lobe at the horizon touches little but the object, whose errors are not independent, so it needs twice
 * the proof. */
static float merit(const gn_found_lobe *found) {
    float discount = glm_lerp(0.5f, 1, glm_smoothstep(0.05f, 0.15f, found->lobe.direction.z));
    return gn_mean3(found->lobe.rgb) < MIN_POWER ? 0 : discount * found->significance;
}

/* Drops at most one lobe, because two lobes on one source each make the other look insignificant. */
static void drop_weakest(gn_light_model *model, float min_merit) {
    int weakest = 0;
    for (int k = 1; k < model->lobe_count; k++)
        weakest = merit(&model->lobes[k]) < merit(&model->lobes[weakest]) ? k : weakest;
    if (model->lobe_count && merit(&model->lobes[weakest]) < min_merit)
        model->lobes[weakest] = model->lobes[--model->lobe_count];
}

static bool step(gn_pursuit *pursuit, float slack, float min_merit, gn_error *error) {
    gn_fit_step(pursuit->fitter, &pursuit->problem, &pursuit->prediction, slack, &pursuit->model);
    drop_weakest(&pursuit->model, min_merit);
    return predict(pursuit, error);
}

/* Adds a lobe with no power yet. Returns false if the model is full, or no direction reduces the cost
 * enough. */
static bool add_lobe(gn_pursuit *pursuit, float slack, float min_reduction, const vec3s *barred,
                     int barred_count, vec3s *direction) {
    gn_light_model *model = &pursuit->model;
    float residuals[GN_MAX_PATCHES], weights[GN_MAX_PATCHES];
    if (model->lobe_count == GN_SOLVER_LOBES)
        return false;
    gn_fit_residuals(&pursuit->problem, &pursuit->prediction, slack, residuals, weights);
    float reduction = gn_best_new_direction(pursuit->problem.transport, residuals, weights, barred,
                                            barred_count, direction);
    if (reduction <= min_reduction)
        return false;
    model->lobes[model->lobe_count++] =
        (gn_found_lobe){.lobe = {.direction = *direction,
                                 .rgb = gn_grey(0),
                                 .sharpness = gn_sharpness_of_spread(FIRST_SPREAD_RAD)},
                        .significance = 0};
    return true;
}

bool gn_pursuit_start(gn_pursuit *pursuit, int rounds, gn_error *error) {
    gn_light_model *model = &pursuit->model;
    *model = gn_light_model_uniform();
    if (!pursuit->problem.evidence->is_plain_camera)
        model->traits[GN_TRAIT_SHEET_GLOSS] = model->traits[GN_TRAIT_PROBE_GLOSS] = 1;
    float slack = FIRST_SLACK;
    bool ok = predict(pursuit, error) && step(pursuit, slack, 0, error);
    vec3s barred[MAX_FAILURES], direction;
    for (int round = 0, failures = 0; ok && round < rounds && failures < MAX_FAILURES; round++) {
        int before = model->lobe_count;
        if (!add_lobe(pursuit, slack, slack > SLIGHT_SLACK ? 0 : REDUCTION_TO_START, barred, failures,
                      &direction))
            break;
        ok = predict(pursuit, error);
        for (int i = 1; ok && i <= STEPS_PER_ROUND; i++) {
            slack *= SLACK_DECAY;
            ok = step(pursuit, slack, i == STEPS_PER_ROUND && slack < SLIGHT_SLACK ? MERIT_TO_START : 1e-3f,
                      error);
        }
        if (model->lobe_count <= before)
            barred[failures++] = direction;
    }
    for (int i = 0; ok && i < FINAL_STEPS; i++)
        ok = step(pursuit, 0, MERIT_TO_START, error);
    return ok;
}

bool gn_pursuit_extend(gn_pursuit *pursuit, gn_error *error) {
    const gn_light_model before = pursuit->model;
    vec3s direction;
    if (!add_lobe(pursuit, 0, REDUCTION_TO_ENTER, NULL, 0, &direction))
        return true;
    bool ok = predict(pursuit, error);
    for (int i = 0; ok && i < STEPS_PER_ROUND; i++)
        ok = step(pursuit, 0, -1, error);
    if (!ok || merit(&pursuit->model.lobes[before.lobe_count]) > MERIT_TO_ENTER)
        return ok;
    pursuit->model = before;
    return predict(pursuit, error);
}

bool gn_pursuit_follow(gn_pursuit *pursuit, gn_error *error) {
    return step(pursuit, 0, MERIT_TO_STAY, error);
}

/* Refits a model whose lobes were rearranged, and drops none of them until they have had time to move. */
static bool settle(gn_pursuit *pursuit, gn_error *error) {
    bool ok = predict(pursuit, error);
    for (int i = 1; ok && i <= 2 * STEPS_PER_ROUND; i++)
        ok = step(pursuit, 0, i > STEPS_PER_ROUND ? MERIT_TO_START : 0, error);
    return ok;
}

bool gn_pursuit_split(gn_pursuit *pursuit, int index, gn_error *error) {
    gn_light_model *model = &pursuit->model;
    gn_found_lobe *halves[] = {&model->lobes[index], &model->lobes[model->lobe_count++]};
    const gn_lobe whole = halves[0]->lobe;
    const float spread_rad = gn_lobe_spread_rad(&whole);
    const vec3s sideways = gn_unit(gn_vec3(-whole.direction.y, whole.direction.x + 1e-6f, 0));
    *halves[1] = *halves[0];
    for (int i = 0; i < 2; i++) {
        gn_lobe *half = &halves[i]->lobe;
        half->direction = gn_unit(gn_along(whole.direction, sideways, i ? spread_rad : -spread_rad));
        half->rgb = glms_vec3_scale(whole.rgb, 0.5f);
        half->sharpness = gn_sharpness_of_spread(fmaxf(SPLIT_SPREAD * spread_rad, GN_FINEST_SPREAD_RAD));
    }
    return settle(pursuit, error);
}

/* Returns the lobe that has the light of the bumps around one. */
static gn_lobe lobe_of_bumps(const gn_pursuit *pursuit, const gn_bumps *bumps, int middle) {
    const float *open_shades = gn_open_transport_of_bumps(pursuit->problem.transport);
    vec3s shade = gn_grey(0), direction = glms_vec3_scale(bumps->centres[middle], 1e-6f);
    for (int j = 0; j < GN_BUMPS; j++)
        if (glms_vec3_dot(bumps->centres[j], bumps->centres[middle]) > GN_NEIGHBOUR_COSINE) {
            shade = gn_along(shade, pursuit->model.bumps[j], open_shades[j]);
            direction =
                gn_along(direction, bumps->centres[j], open_shades[j] * gn_mean3(pursuit->model.bumps[j]));
        }
    direction = gn_unit(direction);
    return (gn_lobe){.direction = direction,
                     .rgb = glms_vec3_scale(shade, GLM_PIf / direction.z),
                     .sharpness = gn_sharpness_of_spread(GATHERED_SPREAD_RAD)};
}

bool gn_pursuit_gather(gn_pursuit *pursuit, gn_error *error) {
    gn_light_model *model = &pursuit->model;
    const gn_bumps bumps = gn_bumps_layout();
    gn_lobe best = {0};
    int middle = 0;
    for (int j = 0; j < GN_BUMPS; j++) {
        const gn_lobe lobe = lobe_of_bumps(pursuit, &bumps, j);
        if (gn_mean3(lobe.rgb) * lobe.direction.z > gn_mean3(best.rgb) * best.direction.z) {
            best = lobe;
            middle = j;
        }
    }
    if (model->lobe_count == GN_SOLVER_LOBES ||
        gn_mean3(best.rgb) * best.direction.z < GLM_PIf * GATHERED_SHARE)
        return true;
    for (int j = 0; j < GN_BUMPS; j++)
        if (glms_vec3_dot(bumps.centres[j], bumps.centres[middle]) > GN_NEIGHBOUR_COSINE)
            model->bumps[j] = gn_grey(0);
    model->lobes[model->lobe_count++] = (gn_found_lobe){.lobe = best};
    return settle(pursuit, error);
}
