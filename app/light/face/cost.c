#include "light/face/cost.h"

#include <cblas.h>

#include "core/math/solve.h"

/* Neighbouring patches share the errors of the shape and of the constant albedo, so together they count as
 * only this many independent samples. */
static const double EVIDENCE = 60;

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
        prior.components[k] = (gn_component){1.0f / GN_MAX_COMPONENTS,
                                             {(float)logs[0], (float)logs[1], (float)logs[2]},
                                             {{0.3f}, {0, 0.09f}, {0, -0.04f, 0.08f}}};
    }
    return prior;
}

/* Accumulates the loss over the patches, and the derivatives of that sum. */
typedef struct {
    float light[3][GN_MAX_SKY_BLOCKS], light_slopes[3][GN_MAX_SKY_BLOCKS];
    vec3s matte, bounce; /* Factors on a patch's diffuse row, and on its `hidden` fraction. */
    float sheen;
    /* The summed loss, and its derivatives by the logarithms of the three factors. */
    double loss, by_matte[3], by_bounce[3], by_sheen;
} tally;

/* Compresses like a square root, but stays smooth through 0, because harmonics can give negative light. */
static float compress(float value, float *slope) {
    const float square = value * value + KNEE * KNEE, scale = 1 / sqrtf(sqrtf(square));
    *slope = scale * (1 - value * value / (2 * square));
    return value * scale;
}

static void add_patch(const gn_face_cost *cost, int index, tally *sums) {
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
        float slope, unwanted,
            residual = compress(unit * (matte + sheen + bounce), &slope) -
                       compress(unit * patch->colour.raw[c], &unwanted);
        if (patch->clipped >> c & 1)
            residual = fminf(residual, 0);
        const float loss = hypotf(residual, CHARBONNIER_WIDTH);
        slope *= unit * residual / loss;
        sums->loss += loss;
        sums->by_matte[c] += slope * matte;
        sums->by_bounce[c] += slope * bounce;
        sums->by_sheen += slope * sheen;
        gn_add_scaled(sums->light_slopes[c], matte_row, slope * sums->matte.raw[c], transport->blocks);
        gn_add_scaled(sums->light_slopes[c], sheen_row, slope * sums->sheen, transport->blocks);
        if (cost->predicted)
            cost->predicted[index].raw[c] = matte + sheen + bounce;
    }
}

/* The residuals' scale is unknown, so the likelihood is taken at the scale that fits best. */
static double data_cost(gn_face_cost *cost, const double *unknowns, const vec3s *cells, vec3s *cell_slopes,
                        double *slopes) {
    const gn_skin_transport *transport = cost->transport;
    tally sums = {
        .matte = glms_vec3_scale(gn_tint(unknowns + GN_FACE_SKIN + 1), (float)exp(unknowns[GN_FACE_GAIN])),
        .bounce = glms_vec3_mul(gn_albedo_from_logs(unknowns + GN_FACE_SKIN), cost->skin->mean),
        .sheen = (float)exp(unknowns[GN_FACE_GAIN] - unknowns[GN_FACE_SKIN] + unknowns[GN_FACE_SHEEN])};
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        for (int c = 0; c < 3; c++)
            sums.light[c][transport->block_of[cell]] += transport->shares[cell] * cells[cell].raw[c];
    for (int i = 0; i < transport->patches; i++)
        add_patch(cost, i, &sums);

    const double weight = EVIDENCE / sums.loss;
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        for (int c = 0; c < 3; c++)
            cell_slopes[cell].raw[c] =
                (float)weight * transport->shares[cell] * sums.light_slopes[c][transport->block_of[cell]];
    slopes[GN_FACE_GAIN] = weight * (sums.by_matte[0] + sums.by_matte[1] + sums.by_matte[2] + sums.by_sheen);
    slopes[GN_FACE_SKIN] =
        weight * (sums.by_bounce[0] + sums.by_bounce[1] + sums.by_bounce[2] - sums.by_sheen);
    slopes[GN_FACE_SKIN + 1] = weight * (sums.by_matte[0] + sums.by_bounce[0]);
    slopes[GN_FACE_SKIN + 2] = weight * (sums.by_matte[2] + sums.by_bounce[2]);
    slopes[GN_FACE_SHEEN] = weight * sums.by_sheen;
    cost->misfit = (float)sums.loss / (float)(3 * transport->patches);
    return EVIDENCE * log(sums.loss / (3 * transport->patches));
}

/* Backpropagates from the ground's cells to its albedo and to the dome. Returns the ground prior's cost. */
static double pull_ground(const gn_face_cost *cost, const double *logs, vec3s shade, vec3s *cell_slopes,
                          double *slopes) {
    const gn_sphere_grid *grid = cost->grid;
    vec3s by_shade = gn_grey(0);
    for (int cell = GN_DOME_CELLS; cell < GN_SPHERE_CELLS; cell++)
        by_shade = glms_vec3_add(by_shade, cell_slopes[cell]);
    by_shade = glms_vec3_mul(by_shade, gn_albedo_from_logs(logs));
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        cell_slopes[cell] = gn_along(cell_slopes[cell], by_shade,
                                     grid->solid_angles[cell] * grid->directions[cell].z / GLM_PIf);
    slopes[0] = glms_vec3_dot(by_shade, shade);
    slopes[1] = by_shade.x * shade.x;
    slopes[2] = by_shade.z * shade.z;
    return gn_gmm_surprise(cost->ground_prior, logs, slopes);
}

double gn_face_cost_of(void *context, const double *unknowns, double *slopes) {
    gn_face_cost *cost = context;
    const gn_sphere_grid *grid = cost->grid;
    vec3s cells[GN_SPHERE_CELLS], cell_slopes[GN_SPHERE_CELLS];
    gn_sky_model_paint(cost->model, unknowns + GN_FACE_SKY, cells);
    const vec3s shade = gn_dome_ground_shade(grid, cells),
                ground = glms_vec3_mul(shade, gn_albedo_from_logs(unknowns + GN_FACE_GROUND));
    for (int cell = GN_DOME_CELLS; cost->ground_prior && cell < GN_SPHERE_CELLS; cell++)
        cells[cell] = ground;

    double sum = data_cost(cost, unknowns, cells, cell_slopes, slopes);
    sum += gn_gmm_surprise(cost->skin_prior, unknowns + GN_FACE_SKIN, slopes + GN_FACE_SKIN);
    slopes[GN_FACE_GROUND] = slopes[GN_FACE_GROUND + 1] = slopes[GN_FACE_GROUND + 2] = 0;
    if (cost->ground_prior)
        sum += pull_ground(cost, unknowns + GN_FACE_GROUND, shade, cell_slopes, slopes + GN_FACE_GROUND);

    const double sheen = unknowns[GN_FACE_SHEEN] / SHEEN_SPREAD,
                 exposure = (log(cost->skin->mean.y / USUAL_WHITE + 1e-6) - unknowns[GN_FACE_SKIN]) /
                            EXPOSURE_SPREAD;
    slopes[GN_FACE_SHEEN] += sheen / SHEEN_SPREAD;
    slopes[GN_FACE_SKIN] -= exposure / EXPOSURE_SPREAD;
    return sum + (sheen * sheen + exposure * exposure) / 2 +
           gn_sky_model_pull(cost->model, unknowns + GN_FACE_SKY, cell_slopes, slopes + GN_FACE_SKY);
}
