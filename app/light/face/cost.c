#include "light/face/cost.h"

#include <cblas.h>

#include "core/math/solve.h"

/* Neighbouring patches share the errors of the shape and of the constant albedo, so together they count as
 * only this many independent samples. */
static const double EFFECTIVE_SAMPLES = 60;

/* Those errors grow with the light, so residuals are taken between compressed colours. The compression sets
 * in at KNEE times the skin's mean colour. */
static const float KNEE = 0.6f, CHARBONNIER_WIDTH = 0.03f;

/* Cameras expose so that white, in the face's light, would be near their limit. */
static const double USUAL_WHITE = 0.85, EXPOSURE_SPREAD = 0.5, SHEEN_SPREAD = 0.7;

/* The skin's albedos run from lightest to darkest. Melanin absorbs blue most, so darker skin is warmer. */
static const float TONES[GN_MAX_COMPONENTS][3] = {{0.68f, 0.48f, 0.39f},   {0.54f, 0.34f, 0.245f},
                                                  {0.37f, 0.21f, 0.135f},  {0.23f, 0.12f, 0.072f},
                                                  {0.13f, 0.068f, 0.042f}, {0.07f, 0.038f, 0.026f}};

gn_gmm gn_skin_prior(void) {
    gn_gmm prior = {.size = 3, .count = GN_MAX_COMPONENTS};
    for (int k = 0; k < prior.count; k++) {
        double logs[3];
        gn_albedo_to_logs(gn_vec3(TONES[k][0], TONES[k][1], TONES[k][2]), logs);
        prior.components[k] = (gn_component){.weight = 1.0f / GN_MAX_COMPONENTS,
                                             .mean = {(float)logs[0], (float)logs[1], (float)logs[2]},
                                             .factor = {{0.3f}, {0, 0.09f}, {0, -0.04f, 0.08f}}};
    }
    return prior;
}

/* Accumulates the loss over the patches, and the derivatives of that sum. */
typedef struct {
    float light[3][GN_MAX_SKY_BLOCKS], light_gradient[3][GN_MAX_SKY_BLOCKS];
    vec3s matte, bounce; /* Factors on a patch's diffuse row, and on its `hidden` fraction. */
    float sheen;
    /* The summed loss, and its derivatives by the logarithms of the three factors. */
    double loss, by_matte[3], by_bounce[3], by_sheen;
} loss_sums;

/* Compresses like a square root, but stays smooth through 0, because harmonics can give negative light. */
static float compress(float value, float *slope) {
    const float square = value * value + KNEE * KNEE, scale = 1 / sqrtf(sqrtf(square));
    *slope = scale * (1 - value * value / (2 * square));
    return value * scale;
}

static void add_patch(const gn_face_cost *cost, int index, loss_sums *sums) {
    const gn_skin_transport *transport = cost->transport;
    const gn_skin_patch *patch = &cost->skin->patches[index * transport->stride];
    const float *matte_row = gn_skin_row(transport, index, false),
                *sheen_row = gn_skin_row(transport, index, true);
    for (int c = 0; c < 3; c++) {
        const float matte =
                        sums->matte.raw[c] * cblas_sdot(transport->blocks, matte_row, 1, sums->light[c], 1),
                    sheen = sums->sheen * cblas_sdot(transport->blocks, sheen_row, 1, sums->light[c], 1),
                    bounce = sums->bounce.raw[c] * transport->hidden[index],
                    unit = 1 / (cost->skin->mean.raw[c] + 1e-3f);
        float slope, unused,
            residual = compress(unit * (matte + sheen + bounce), &slope) -
                       compress(unit * patch->colour.raw[c], &unused);
        if (patch->clipped >> c & 1)
            residual = fminf(residual, 0);
        const float loss = hypotf(residual, CHARBONNIER_WIDTH);
        slope *= unit * residual / loss;
        sums->loss += loss;
        sums->by_matte[c] += slope * matte;
        sums->by_bounce[c] += slope * bounce;
        sums->by_sheen += slope * sheen;
        gn_add_scaled(sums->light_gradient[c], matte_row, slope * sums->matte.raw[c], transport->blocks);
        gn_add_scaled(sums->light_gradient[c], sheen_row, slope * sums->sheen, transport->blocks);
        if (cost->predicted)
            cost->predicted[index].raw[c] = matte + sheen + bounce;
    }
}

/* The residuals' scale is unknown, so the likelihood is taken at the scale that fits best. */
static double data_cost(gn_face_cost *cost, const double *unknowns, const vec3s *cells, vec3s *cell_gradient,
                        double *gradient) {
    const gn_skin_transport *transport = cost->transport;
    loss_sums sums = {
        .matte = glms_vec3_scale(gn_tint(unknowns + GN_FACE_SKIN + 1), (float)exp(unknowns[GN_FACE_GAIN])),
        .bounce = glms_vec3_mul(gn_albedo_from_logs(unknowns + GN_FACE_SKIN), cost->skin->mean),
        .sheen = (float)exp(unknowns[GN_FACE_GAIN] - unknowns[GN_FACE_SKIN] + unknowns[GN_FACE_SHEEN])};
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        for (int c = 0; c < 3; c++)
            sums.light[c][transport->block_of[cell]] += transport->shares[cell] * cells[cell].raw[c];
    for (int i = 0; i < transport->patches; i++)
        add_patch(cost, i, &sums);

    const double weight = EFFECTIVE_SAMPLES / sums.loss;
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        for (int c = 0; c < 3; c++)
            cell_gradient[cell].raw[c] =
                (float)weight * transport->shares[cell] * sums.light_gradient[c][transport->block_of[cell]];
    gradient[GN_FACE_GAIN] =
        weight * (sums.by_matte[0] + sums.by_matte[1] + sums.by_matte[2] + sums.by_sheen);
    gradient[GN_FACE_SKIN] =
        weight * (sums.by_bounce[0] + sums.by_bounce[1] + sums.by_bounce[2] - sums.by_sheen);
    gradient[GN_FACE_SKIN + 1] = weight * (sums.by_matte[0] + sums.by_bounce[0]);
    gradient[GN_FACE_SKIN + 2] = weight * (sums.by_matte[2] + sums.by_bounce[2]);
    gradient[GN_FACE_SHEEN] = weight * sums.by_sheen;
    cost->misfit = (float)sums.loss / (float)(3 * transport->patches);
    return EFFECTIVE_SAMPLES * log(sums.loss / (3 * transport->patches));
}

/* Backpropagates from the ground's cells to its albedo and to the dome. Returns the ground prior's cost. */
static double backpropagate_ground(const gn_face_cost *cost, const double *logs, vec3s shade,
                                   vec3s *cell_gradient, double *gradient) {
    const gn_sphere_grid *grid = cost->grid;
    vec3s by_shade = gn_grey(0);
    for (int cell = GN_DOME_CELLS; cell < GN_SPHERE_CELLS; cell++)
        by_shade = glms_vec3_add(by_shade, cell_gradient[cell]);
    by_shade = glms_vec3_mul(by_shade, gn_albedo_from_logs(logs));
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        cell_gradient[cell] = gn_along(cell_gradient[cell], by_shade,
                                       grid->solid_angles[cell] * grid->directions[cell].z / GLM_PIf);
    gradient[0] = glms_vec3_dot(by_shade, shade);
    gradient[1] = by_shade.x * shade.x;
    gradient[2] = by_shade.z * shade.z;
    return gn_gmm_negative_log_density(cost->ground_prior, logs, gradient);
}

double gn_face_cost_of(void *context, const double *unknowns, double *gradient) {
    gn_face_cost *cost = context;
    const gn_sphere_grid *grid = cost->grid;
    vec3s cells[GN_SPHERE_CELLS], cell_gradient[GN_SPHERE_CELLS];
    gn_sky_model_paint(cost->model, unknowns + GN_FACE_SKY, cells);
    const vec3s shade = gn_dome_ground_shade(grid, cells),
                ground = glms_vec3_mul(shade, gn_albedo_from_logs(unknowns + GN_FACE_GROUND));
    for (int cell = GN_DOME_CELLS; cost->ground_prior && cell < GN_SPHERE_CELLS; cell++)
        cells[cell] = ground;

    double sum = data_cost(cost, unknowns, cells, cell_gradient, gradient);
    sum += gn_gmm_negative_log_density(cost->skin_prior, unknowns + GN_FACE_SKIN, gradient + GN_FACE_SKIN);
    gradient[GN_FACE_GROUND] = gradient[GN_FACE_GROUND + 1] = gradient[GN_FACE_GROUND + 2] = 0;
    if (cost->ground_prior)
        sum += backpropagate_ground(cost, unknowns + GN_FACE_GROUND, shade, cell_gradient,
                                    gradient + GN_FACE_GROUND);

    const double sheen = unknowns[GN_FACE_SHEEN] / SHEEN_SPREAD,
                 exposure = (log(cost->skin->mean.y / USUAL_WHITE + 1e-6) - unknowns[GN_FACE_SKIN]) /
                            EXPOSURE_SPREAD;
    gradient[GN_FACE_SHEEN] += sheen / SHEEN_SPREAD;
    gradient[GN_FACE_SKIN] -= exposure / EXPOSURE_SPREAD;
    return sum + (sheen * sheen + exposure * exposure) / 2 +
           gn_sky_model_backpropagate(cost->model, unknowns + GN_FACE_SKY, cell_gradient,
                                      gradient + GN_FACE_SKY);
}
