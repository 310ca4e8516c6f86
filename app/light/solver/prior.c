#include "light/solver/prior.h"

static const float NEIGHBOUR_COSINE = 0.91f;
static const float DARKEST_SKY = 0.05f; /* Least scale of the bumps' priors, relative to the desk's shade. */
static const float USUAL_POWER = 1;     /* A lobe of this power overhead gives a third of the desk's shade. */

/* A lobe's spread is log-normal, with this median and this standard deviation of its logarithm. */
static const float USUAL_SPREAD_RAD = 0.06f, SPREAD_RANGE = 1.5f;
static const float SPREAD_STEP = 0.4f, HORIZON_POWER = 4;

/* These are standard deviations of colour, relative to brightness: of a bump, between neighbouring bumps, and
 * of a lobe. */
static const float OWN_COLOUR = 0.4f, NEIGHBOURS_COLOUR = 0.3f, LOBE_COLOUR = 0.3f;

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
        add_gaussian(system, j, mean, 0.8f * scale + fabsf(values[j] - mean));
        for (int other = 0; other < j; other++)
            if (glms_vec3_dot(bumps.centres[j], bumps.centres[other]) > NEIGHBOUR_COSINE)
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

static void expect_lobes(const equations *system, const gn_light_model *model) {
    gn_unknowns at = gn_unknowns_of(model);
    for (int k = 0; k < model->lobe_count; k++) {
        const gn_lobe *lobe = &model->lobes[k].lobe;
        int shape = at.shapes + 3 * k;
        add_gaussian(system, at.powers + k, 0, USUAL_POWER + gn_mean3(lobe->rgb));
        expect_above_horizon(system, shape, lobe->direction);
        add_gaussian(system, shape + 2, logf(USUAL_SPREAD_RAD / gn_lobe_spread_rad(lobe)), SPREAD_RANGE);

        /* The last three terms only damp the step, as in Levenberg's method. */
        add_gaussian(system, shape, 0, gn_lobe_max_step_rad(lobe) / 2);
        add_gaussian(system, shape + 1, 0, gn_lobe_max_step_rad(lobe) / 2);
        add_gaussian(system, shape + 2, 0, SPREAD_STEP);
    }
}

/* Where the paper clips, the ink is the only gauge of its light, and its albedo has to be taken on trust. */
static void expect_gains(const equations *system, const gn_light_model *model, float clipped_share) {
    const float *gains = model->gains;
    float slope = hypotf(gains[0], gains[1]), bend = fabsf(gains[2]) + fabsf(gains[3]) + fabsf(gains[4]);
    float blind = glm_smoothstep(0.5f, 0.9f, clipped_share), of_ink = glm_lerp(0.3f, 0.005f, blind);
    float of_slope = 0.005f + slope + bend, of_bend = 0.002f + (1 - blind) * (0.3f * slope + 0.5f * bend);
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
        0.3f,
        0.3f,
        [GN_GAIN_BRIGHT] = 0.02f + 0.5f * fabsf(gains[GN_GAIN_BRIGHT]),
        [GN_GAIN_DARK] = 0.25f,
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
    expect_lobes(&system, model);
    expect_gains(&system, model, problem->evidence->clipped_share);
}

void gn_add_colour_prior(const gn_light_model *model, double *matrix, double *rhs) {
    gn_unknowns at = gn_unknowns_of(model);
    equations system = {.n = at.shapes + GN_TINTS};
    system.matrix = matrix;
    system.rhs = rhs;
    gn_bumps bumps = gn_bumps_layout();
    for (int j = 0; j < GN_BUMPS; j++) {
        float scale = model->bumps[j].x + 0.02f;
        add_gaussian(&system, j, 0, OWN_COLOUR * scale);
        for (int other = 0; other < j; other++)
            if (glms_vec3_dot(bumps.centres[j], bumps.centres[other]) > NEIGHBOUR_COSINE)
                add_smoothness(&system, j, other, scale, model->bumps[other].x + 0.02f, NEIGHBOURS_COLOUR);
    }
    for (int k = 0; k < model->lobe_count; k++)
        add_gaussian(&system, at.powers + k, 0, LOBE_COLOUR * model->lobes[k].lobe.rgb.x + 1e-3f);
    const float tints[GN_TINTS] = {0.1f, 0.01f, 0.1f};
    for (int t = 0; t < GN_TINTS; t++)
        add_gaussian(&system, at.shapes + t, 0, tints[t]);
}
