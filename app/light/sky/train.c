#include "light/sky/train.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/solve.h"
#include "light/sky/network.h"

enum { SHARDS = 4, SKIES_PER_SHARD = 4, PRIOR_DRAWS = 3000, COMPONENTS = 4, GROUND_COMPONENTS = 2 };

static const float INPUT_NOISE = 0.1f; /* Standard deviation, relative to each cell's radiance. */

/* Noise on the code and a decay toward 0 make the decoder smooth, and give the code a size near 1. */
static const float CODE_NOISE = 0.1f, CODE_DECAY = 0.002f;

/* The loss has a term in log(radiance + DARK) with this weight, or else only the sun would count. */
static const float LOG_WEIGHT = 0.6f, DARK = 0.03f;
static const float LEARNING_RATE = 0.002f, MAX_GRADIENT_NORM = 2;

typedef struct {
    const gn_sphere_grid *grid;
    const gn_real_sky *skies;
    int count, step;
    gn_network *networks[SHARDS];
    float *gradient; /* Each shard's gradient, and then Adam's two moments. */
} training;

/* Adds the gradient for one random sky. The loss is the thesis's absolute error over solid angle, plus the
 * absolute error of the logarithm. */
static void learn_sky(const training *work, gn_network *network, gn_random *random, float *weight_gradient) {
    double parameters[GN_SUN_SKY_PARAMETERS];
    vec3s clean[GN_DOME_CELLS], cells[GN_DOME_CELLS];
    float code[GN_SKY_CODE_SIZE], code_gradient[GN_SKY_CODE_SIZE];
    gn_random_sky(work->grid, work->skies, work->count, random, parameters, clean);
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        cells[cell] = glms_vec3_scale(clean[cell], 1 + INPUT_NOISE * gn_random_normal(random));
    gn_network_encode(network, cells, code);
    for (int i = 0; i < GN_SKY_CODE_SIZE; i++)
        code[i] += CODE_NOISE * gn_random_normal(random);
    gn_network_decode(network, code, cells);
    for (int i = 0; i < 3 * GN_DOME_CELLS; i++) {
        float *value = &cells[i / 3].raw[i % 3];
        *value =
            copysignf(work->grid->solid_angles[i / 3] / (6 * GLM_PIf) * (1 + LOG_WEIGHT / (*value + DARK)),
                      *value - clean[i / 3].raw[i % 3]);
    }
    gn_network_backpropagate_decoder(network, cells, code_gradient, weight_gradient);
    for (int i = 0; i < GN_SKY_CODE_SIZE; i++)
        code_gradient[i] += CODE_DECAY * code[i];
    gn_network_backpropagate_encoder(network, code_gradient, weight_gradient);
}

static void learn_shard(void *context, int shard) {
    const training *work = context;
    const int count = gn_network_weight_count();
    gn_random random = {(uint64_t)gn_hash((uint32_t)(work->step * SHARDS + shard)) << 32};
    memset(work->gradient + shard * count, 0, (size_t)count * sizeof(float));
    for (int i = 0; i < SKIES_PER_SHARD; i++)
        learn_sky(work, work->networks[shard], &random, work->gradient + shard * count);
}

/* Takes a step of Adam (Kingma and Ba), with a learning rate that warms up and then falls along a cosine. */
static void adam_step(const training *work, int steps, float *weights) {
    const int count = gn_network_weight_count();
    float *gradient = work->gradient, *means = gradient + SHARDS * count, *squares = means + count,
          length = 0;
    for (int shard = 1; shard < SHARDS; shard++)
        gn_add_scaled(gradient, gradient + shard * count, 1, count);
    for (int i = 0; i < count; i++)
        length += gradient[i] * gradient[i];
    const float done = (float)(work->step + 1) / (float)steps,
                scale = fminf(1.0f / (SHARDS * SKIES_PER_SHARD), MAX_GRADIENT_NORM / sqrtf(length)),
                rate = LEARNING_RATE * fminf(30 * done, 1) * (0.51f + 0.49f * cosf(GLM_PIf * done)) *
                       sqrtf(1 - powf(0.99f, (float)work->step + 1));
    for (int i = 0; i < count; i++) {
        const float derivative = scale * gradient[i];
        means[i] += 0.1f * (derivative - means[i]);
        squares[i] += 0.01f * (derivative * derivative - squares[i]);
        weights[i] -= rate * means[i] / (sqrtf(squares[i]) + 1e-8f);
    }
}

/* Maps of the sky alone say nothing of the ground, which is then taken to be dark grey. */
static bool fit_ground(const training *work, double *points, gn_gmm *mixture, gn_error *error) {
    for (int i = 0; i < PRIOR_DRAWS; i++) {
        vec3s albedo = work->skies[(int64_t)i * work->count / PRIOR_DRAWS].ground_albedo;
        gn_albedo_to_logs(glms_vec3_min(albedo) > 0.005f ? albedo : gn_grey(0.2f), points + 3 * i);
    }
    *mixture = (gn_gmm){.size = 3, .count = GROUND_COMPONENTS};
    return gn_gmm_fit(mixture, points, PRIOR_DRAWS, 0.15, error);
}

static bool fit_priors(const training *work, gn_sky_priors *priors, gn_error *error) {
    enum { KEPT = GN_SUN_SKY_PARAMETERS - 1 };
    double *codes = gn_alloc(PRIOR_DRAWS, sizeof(double[GN_SKY_CODE_SIZE + KEPT]), error);
    if (!codes)
        return false;
    double *kept = codes + PRIOR_DRAWS * GN_SKY_CODE_SIZE;
    gn_random random = {1};
    for (int i = 0; i < PRIOR_DRAWS; i++) {
        double parameters[GN_SUN_SKY_PARAMETERS];
        vec3s dome[GN_DOME_CELLS];
        float code[GN_SKY_CODE_SIZE];
        gn_random_sky(work->grid, work->skies, work->count, &random, parameters, dome);
        gn_network_encode(work->networks[0], dome, code);
        memcpy(kept + i * KEPT, parameters + 1, sizeof(double[KEPT]));
        for (int j = 0; j < GN_SKY_CODE_SIZE; j++)
            codes[i * GN_SKY_CODE_SIZE + j] = code[j];
    }
    priors->sun_sky = (gn_gmm){.size = KEPT, .count = COMPONENTS};
    priors->codes = (gn_gmm){.size = GN_SKY_CODE_SIZE, .count = COMPONENTS};
    bool ok = gn_gmm_fit(&priors->sun_sky, kept, PRIOR_DRAWS, 0.08, error) &&
              gn_gmm_fit(&priors->codes, codes, PRIOR_DRAWS, CODE_NOISE, error) &&
              fit_ground(work, codes, &priors->ground, error);
    free(codes);
    return ok;
}

bool gn_sky_train(const gn_sphere_grid *grid, const gn_real_sky *skies, int count, int steps,
                  gn_progress progress, gn_sky_priors *priors, gn_error *error) {
    const size_t weight_count = (size_t)gn_network_weight_count();
    training work = {.grid = grid,
                     .skies = skies,
                     .count = count,
                     .gradient = gn_alloc(weight_count, sizeof(float[SHARDS + 2]), error)};
    priors->weights = gn_alloc(weight_count, sizeof(float), error);
    bool ok = work.gradient && priors->weights;
    for (int i = 0; ok && i < SHARDS; i++)
        ok = (work.networks[i] = gn_network_create(priors->weights, error)) != NULL;
    if (ok)
        gn_network_init_weights(priors->weights, 1);
    for (; ok && work.step < steps; work.step++) {
        gn_parallel_for(SHARDS, learn_shard, &work, (gn_progress){0});
        adam_step(&work, steps, priors->weights);
        ok = gn_progress_report(progress, (float)work.step / (float)steps) || gn_fail(error, "interrupted");
    }
    ok = ok && fit_priors(&work, priors, error);
    for (int i = 0; i < SHARDS; i++)
        gn_network_destroy(&work.networks[i]);
    free(work.gradient);
    return ok;
}

static float error_between(const gn_sphere_grid *grid, const vec3s *truth, vec3s *dome) {
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        dome[cell] = glms_vec3_abs(glms_vec3_sub(dome[cell], truth[cell]));
    return gn_mean3(gn_dome_mean(grid, dome));
}

bool gn_sky_evaluate(const gn_sphere_grid *grid, const gn_real_sky *skies, int count,
                     const gn_sky_priors *priors, gn_sky_errors *errors, gn_error *error) {
    gn_network *network = gn_network_create(priors->weights, error);
    if (!network)
        return false;
    *errors = (gn_sky_errors){0};
    for (const gn_real_sky *sky = skies; sky < skies + count; sky++) {
        vec3s truth[GN_DOME_CELLS], dome[GN_DOME_CELLS];
        float code[GN_SKY_CODE_SIZE];
        gn_real_sky modelled = *sky;
        gn_real_sky_paint(grid, sky, truth);
        gn_network_encode(network, truth, code);
        gn_network_decode(network, code, dome);
        errors->autoencoder += error_between(grid, truth, dome) / (float)count;
        gn_preetham_paint(grid, sky->parameters, modelled.dome);
        gn_real_sky_paint(grid, &modelled, dome);
        errors->sun_sky += error_between(grid, truth, dome) / (float)count;
    }
    gn_network_destroy(&network);
    return true;
}
