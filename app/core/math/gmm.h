/* Gaussian mixture models, for use as priors. They are plain values, so threads may share them. */
#pragma once

#include "core/error.h"

enum { GN_MAX_GMM_SIZE = 16, GN_MAX_COMPONENTS = 6 };

/* One Gaussian of a mixture. The file of light/sky/priors.h stores this struct as it is. */
typedef struct {
    float weight;
    float mean[GN_MAX_GMM_SIZE];
    float factor[GN_MAX_GMM_SIZE][GN_MAX_GMM_SIZE]; /* Lower Cholesky factor of the covariance, by rows. */
} gn_component;

typedef struct {
    int size, count; /* Number of dimensions, and number of components. */
    gn_component components[GN_MAX_COMPONENTS];
} gn_gmm;

/* Returns minus the logarithm of the density at a point, and adds the gradient of that value to
 * `gradient`. */
double gn_gmm_negative_log_density(const gn_gmm *mixture, const double *point, double *gradient);

/* Fits a mixture to `count` points, one in each row, by expectation-maximisation. The caller first sets the
 * mixture's `size` and `count`. The square of `min_sigma` is added to every variance. Fails if a covariance
 * is not positive definite. */
bool gn_gmm_fit(gn_gmm *mixture, const double *points, int count, double min_sigma, gn_error *error);
