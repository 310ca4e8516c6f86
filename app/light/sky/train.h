/* Trains the autoencoder and fits the priors on real skies. Training runs on several cores, and its result
 * does not depend on their number. The functions keep no state, so any thread may call them. */
#pragma once

#include "core/threads.h"
#include "light/sky/corpus.h"
#include "light/sky/priors.h"

enum { GN_DEFAULT_TRAINING_STEPS = 16000 };

/* Trains on `count` skies, at least 1, for `steps` batches. Fails if memory runs out or `progress` cancels.
 * The caller frees priors->weights, even after a failure. */
bool gn_sky_train(const gn_sphere_grid *grid, const gn_real_sky *skies, int count, int steps,
                  gn_progress progress, gn_sky_priors *priors, gn_error *error);

/* Holds each model's mean absolute error, weighted by solid angle, on skies with a mean radiance of 1. */
typedef struct {
    float autoencoder, sun_sky;
} gn_sky_errors;

/* Measures how well each model reproduces the skies. Fails only if memory runs out. */
bool gn_sky_evaluate(const gn_sphere_grid *grid, const gn_real_sky *skies, int count,
                     const gn_sky_priors *priors, gn_sky_errors *errors, gn_error *error);
