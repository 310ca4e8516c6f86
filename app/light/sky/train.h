/* Learns the autoencoder and the priors from real skies. The result does not depend on the number of cores.
 */
#pragma once

#include "core/threads.h"
#include "light/sky/corpus.h"
#include "light/sky/priors.h"

enum { GN_DEFAULT_TRAINING_STEPS = 16000 };

/* Allocates the priors' weights. */
bool gn_sky_train(const gn_sphere_grid *grid, const gn_real_sky *skies, int count, int steps,
                  gn_progress progress, gn_sky_priors *priors, gn_error *error);

/* Mean absolute errors over the solid angle, for skies with a mean of 1. */
typedef struct {
    float autoencoder, sun_sky;
} gn_sky_errors;

bool gn_sky_test(const gn_sphere_grid *grid, const gn_real_sky *skies, int count, const gn_sky_priors *priors,
                 gn_sky_errors *errors, gn_error *error);
