#include "light/solver/prior.h"

static const float DARKEST_SKY = 0.05f; /* Least scale of the bumps' priors, relative to the desk's shade. */
static const float USUAL_POWER = 1;     /* A lobe of this power overhead gives a third of the desk's shade. */

/* A lobe's spread is log-normal, with this median and this standard deviation of its logarithm. */
static const float USUAL_SPREAD_RAD = 0.06f, SPREAD_RANGE = 1.5f;
static const float SPREAD_STEP = 0.4f, HORIZON_POWER = 4;

/* These are standard deviations of colour, relative to brightness: of a bump, between neighbouring bumps, and
 * of a lobe. */
static const float OWN_COLOUR = 0.4f, NEIGHBOURS_COLOUR = 0.3f, LOBE_COLOUR = 0.3f;

/* A lamp's distance can be told only if it gives about this share of the desk's shade. A weaker one is held
 * far. */
static const float FAINT_SHARE = 0.04f, CLEAR_SHARE = 0.15f;
static const float USUAL_NEARNESS_PER_M = 0.9f, NEARNESS_TAIL = 3, NEARNESS_STEP_PER_M = 0.6f;

/* Real surfaces have the whole sheen of a dielectric, and only ideal ones, in renders with a plain camera,
 * have none. Blur also lightens the ink, so under such a camera the sheet is matte until its gloss climbs a
 * heavy tail to the first of these values. */
static const float BARE_GLOSS = 0.85f, BARE_DEVIATION = 0.06f, GLOSS_TAIL = 0.1f;

/* These were set on synthetic desks, which docs/measurements.md lists. Neighbouring patches share their
 * errors, so the deviations are narrower than the traits' real ranges. */
static const struct {
    float mean, deviation, least, most;
} TRAITS[GN_TRAITS] = {
    [GN_TRAIT_VIGNETTING] = {0.2f, 0.035f, 0, 1},
    [GN_TRAIT_LOCAL_TONE] = {0, 0.04f, 0, 0.5f},
    [GN_TRAIT_GLARE] = {0.008f, 0.008f, 0, 0.1f},
    [GN_TRAIT_CONTRAST] = {1, 0.012f, 0.6f, 1.4f},
    [GN_TRAIT_PAPER] = {1, 0.025f, 0.65f, 1.2f},
    [GN_TRAIT_SHEET_GLOSS] = {0, 0.03f, 0, 2},
    [GN_TRAIT_PROBE_GLOSS] = {0, 0.03f, 0, 2},
    [GN_TRAIT_ROUGHNESS + GN_FINISH_PAPER] = {0.7f, 0.015f, 0.4f, 1},
    [GN_TRAIT_ROUGHNESS + GN_FINISH_INK] = {0.45f, 0.025f, 0.2f, 1},
    [GN_TRAIT_ROUGHNESS + GN_FINISH_PLASTIC] = {0.45f, 0.025f, 0.25f, 1},
};

float gn_usual_trait(int trait) {
    return TRAITS[trait].mean;
}

float gn_possible_trait(int trait, float value) {
    return glm_clamp(value, TRAITS[trait].least, TRAITS[trait].most);
}

typedef struct {
    int n;
    double *matrix, *rhs;
} equations;

static void add_gaussian(const equations *system, int unknown, double mean, double deviation) {
    system->matrix[unknown * system->n + unknown] += 1 / (deviation * deviation);
    system->rhs[unknown] += mean / (deviation * deviation);
}

/* Adds a Gaussian prior that unknown a over `scale_a` is near unknown b over `scale_b`. */
static void add_smoothness(const equations *system, int a, int b, double scale_a, double scale_b,
                           double deviation) {
    double weight = 1 / (deviation * deviation);
    system->matrix[a * system->n + a] += weight / (scale_a * scale_a);
    system->matrix[b * system->n + b] += weight / (scale_b * scale_b);
    system->matrix[a * system->n + b] -= weight / (scale_a * scale_b);
    system->matrix[b * system->n + a] -= weight / (scale_a * scale_b);
}

static void expect_smooth_sky(const equations *system, const gn_light_model *model, const float *open_bumps) {
    gn_bumps bumps = gn_bumps_layout();
    float values[GN_BUMPS], mean = 0;
    for (int j = 0; j < GN_BUMPS; j++) {
        values[j] = gn_mean3(model->bumps[j]);
        mean += open_bumps[j] * values[j];
    }
    float scale = mean + DARKEST_SKY;
    for (int j = 0; j < GN_BUMPS; j++) {
        add_gaussian(system, j, mean, scale + fabsf(values[j] - mean));
        for (int other = 0; other < j; other++)
            if (glms_vec3_dot(bumps.centres[j], bumps.centres[other]) > GN_NEIGHBOUR_COSINE)
                add_smoothness(system, j, other, 1, 1, 0.5f * scale + fmaxf(values[j], values[other]));
    }
}

/* The paper hardly tells a low light from a lower and stronger one. So this adds the Newton step of a prior
 * density that falls to 0 at the horizon, as a power of the height. */
static void expect_above_horizon(const equations *system, int shape, vec3s direction) {
    mat3s frame = gn_frame_around(direction);
    double power = HORIZON_POWER * (1 - glm_smoothstep(0.15f, 0.35f, direction.z));
    for (int a = 0; a < 2; a++) {
        system->rhs[shape + a] += power * frame.col[a].z / direction.z;
        for (int b = 0; b < 2; b++)
            system->matrix[(shape + a) * system->n + shape + b] +=
                power * frame.col[a].z * frame.col[b].z / (direction.z * direction.z);
    }
}

/* Returns how far the paper is overexposed, from 0 to 1. */
static float blindness(const gn_fit_problem *problem) {
    return glm_smoothstep(0.5f, 0.9f, problem->evidence->clipped_share);
}

static void expect_lobes(const equations *system, const gn_fit_problem *problem,
                         const gn_light_model *model) {
    gn_unknowns at = gn_unknowns_of(model);
    for (int k = 0; k < model->lobe_count; k++) {
        const gn_lobe *lobe = &model->lobes[k].lobe;
        int shape = at.shapes + 3 * k;
        add_gaussian(system, at.powers + k, 0, USUAL_POWER + gn_mean3(lobe->rgb));
        expect_above_horizon(system, shape, lobe->direction);
        add_gaussian(system, shape + 2, logf(USUAL_SPREAD_RAD / gn_lobe_spread_rad(lobe)), SPREAD_RANGE);

        const float nearness_per_m = GN_MM_PER_M * lobe->nearness_per_mm,
                    freedom = (1 - blindness(problem)) *
                              glm_smoothstep(FAINT_SHARE, CLEAR_SHARE,
                                             gn_mean3(lobe->rgb) * lobe->direction.z / GLM_PIf);
        add_gaussian(system, at.nearness + k, 0,
                     1e-4f + freedom * (USUAL_NEARNESS_PER_M + NEARNESS_TAIL * nearness_per_m));

        /* The last four terms only damp the step, as in Levenberg's method. */
        add_gaussian(system, at.nearness + k, nearness_per_m, NEARNESS_STEP_PER_M);
        add_gaussian(system, shape, 0, gn_lobe_damping_rad(lobe));
        add_gaussian(system, shape + 1, 0, gn_lobe_damping_rad(lobe));
        add_gaussian(system, shape + 2, 0, SPREAD_STEP);
    }
}

typedef struct {
    float mean, deviation;
} gaussian;

/* Returns the share of the object's known bright patches in which some channel clips. */
static float clipped_object_share(const gn_fit_problem *problem) {
    float known = 1e-6f, clipped = 0;
    for (int i = problem->patch_set->sheet_count; i < problem->patch_set->count; i++) {
        const gn_patch_evidence *patch = &problem->evidence->patches[i];
        if (problem->patch_set->patches[i].kind != GN_PATCH_BRIGHT)
            continue;
        known += patch->freshness;
        clipped += patch->clipped ? patch->freshness : 0;
    }
    return clipped / known;
}

/* Recycled paper is far darker than the usual, but none is far brighter, so the dark tail is heavy. A clipped
 * object cannot stop the estimate from running down that tail, which is then cut short. This trait also takes
 * up the error of a measured curve between the paper and the object, which a plain camera is spared. */
static float paper_deviation(const gn_fit_problem *problem, float ratio) {
    const float reach = glm_lerp(0.25f, 0.02f, glm_smoothstep(0.1f, 0.3f, clipped_object_share(problem)));
    return (problem->evidence->is_plain_camera ? 0.5f : 1) * TRAITS[GN_TRAIT_PAPER].deviation +
           0.6f * glm_clamp(1 - ratio, 0, reach);
}

/* With only the ink to see, sheen and glare cannot be told from light, and are left out. */
static gaussian prior_of_trait(const gn_fit_problem *problem, const gn_light_model *model, int trait) {
    const float sight = 1 - blindness(problem), gloss = model->traits[GN_TRAIT_SHEET_GLOSS];
    const gaussian usual = {TRAITS[trait].mean, sight * TRAITS[trait].deviation};
    switch (trait) {
    case GN_TRAIT_VIGNETTING:
    case GN_TRAIT_LOCAL_TONE:
    case GN_TRAIT_GLARE:
        return (gaussian){problem->evidence->is_plain_camera ? 0 : sight * usual.mean, usual.deviation};
    case GN_TRAIT_CONTRAST:
        return (gaussian){usual.mean, problem->evidence->is_plain_camera ? 0 : usual.deviation};
    case GN_TRAIT_PAPER:
        return (gaussian){usual.mean,
                          problem->knows_paper ? 0 : sight * paper_deviation(problem, model->traits[trait])};
    case GN_TRAIT_SHEET_GLOSS:
    case GN_TRAIT_PROBE_GLOSS:
        return (gloss > BARE_GLOSS || !problem->evidence->is_plain_camera) && sight > 0.5f
                   ? (gaussian){1, sight * BARE_DEVIATION}
                   : (gaussian){usual.mean, usual.deviation + sight * GLOSS_TAIL * gloss};
    default:
        return usual;
    }
}

static void expect_traits(const equations *system, const gn_fit_problem *problem,
                          const gn_light_model *model) {
    for (int k = 0; k < GN_TRAITS; k++) {
        const gaussian prior = prior_of_trait(problem, model, k);
        add_gaussian(system, gn_unknowns_of(model).traits + k, prior.mean, prior.deviation + 1e-4f);
    }
}

/* The gain field is held small, because a near lamp's fall-off looks like it. Where the paper clips, the ink
 * is the only gauge of its light, and its albedo has to be taken on trust. */
static void expect_gains(const equations *system, const gn_fit_problem *problem,
                         const gn_light_model *model) {
    const float *gains = model->gains, of_ink = glm_lerp(0.2f, 0.005f, blindness(problem)),
                of_slope = problem->in_beam                     ? 0.2f
                           : problem->evidence->is_plain_camera ? 0.001f
                                                                : 0.004f,
                of_bend = problem->in_beam ? 0.2f : of_slope / 4;
    const float deviations[GN_GAIN_TERMS] = {
        [GN_GAIN_FIELD] = of_slope,
        of_slope,
        of_bend,
        of_bend,
        of_bend,
        [GN_GAIN_WHITE_CELLS] = 0.05f,
        0.1f,
        0.1f,
        [GN_GAIN_BLACK_CELLS] = of_ink,
        1,
        1,
        [GN_GAIN_BRIGHT] = problem->knows_object ? 0.01f : 0.018f,
        [GN_GAIN_DARK] = problem->evidence->is_plain_camera ? 0.1f : 0.25f,
    };
    for (int k = 0; k < GN_GAIN_TERMS; k++)
        add_gaussian(system, gn_unknowns_of(model).gains + k, -gains[k], deviations[k]);
}

void gn_add_brightness_prior(const gn_fit_problem *problem, const gn_light_model *model, double *matrix,
                             double *rhs) {
    equations system = {.n = gn_unknowns_of(model).count};
    system.matrix = matrix;
    system.rhs = rhs;
    expect_smooth_sky(&system, model, gn_open_transport_of_bumps(problem->transport));
    expect_lobes(&system, problem, model);
    expect_traits(&system, problem, model);
    expect_gains(&system, problem, model);
}

void gn_add_colour_prior(const gn_light_model *model, double *matrix, double *rhs) {
    gn_unknowns at = gn_unknowns_of(model);
    equations system = {.n = at.nearness + GN_TINTS};
    system.matrix = matrix;
    system.rhs = rhs;
    gn_bumps bumps = gn_bumps_layout();
    for (int j = 0; j < GN_BUMPS; j++) {
        float scale = model->bumps[j].x + 0.02f;
        add_gaussian(&system, j, 0, OWN_COLOUR * scale);
        for (int other = 0; other < j; other++)
            if (glms_vec3_dot(bumps.centres[j], bumps.centres[other]) > GN_NEIGHBOUR_COSINE)
                add_smoothness(&system, j, other, scale, model->bumps[other].x + 0.02f, NEIGHBOURS_COLOUR);
    }
    for (int k = 0; k < model->lobe_count; k++)
        add_gaussian(&system, at.powers + k, 0, LOBE_COLOUR * model->lobes[k].lobe.rgb.x + 1e-3f);
    const float tints[GN_TINTS] = {0.1f, 0.02f, 0.1f}; /* White plastic is about as neutral as paper. */
    for (int t = 0; t < GN_TINTS; t++)
        add_gaussian(&system, at.nearness + t, 0, tints[t]);
}
