/* Mixtures of Gaussians, as priors. Plain values. */
#pragma once

#include "core/error.h"

enum { GN_MAX_GMM_SIZE = 16, GN_MAX_COMPONENTS = 6 };

/* These are also records of light/sky/priors.h's file. */
typedef struct {
    float weight;
    float mean[GN_MAX_GMM_SIZE];
    float factor[GN_MAX_GMM_SIZE][GN_MAX_GMM_SIZE]; /* the covariance's, by Cholesky: lower, by rows */
} gn_component;

typedef struct {
    int size, count; /* of a point; of the components */
    gn_component components[GN_MAX_COMPONENTS];
} gn_gmm;

/* Returns minus the logarithm of the density, and adds its slopes. */
double gn_gmm_surprise(const gn_gmm *mixture, const double *point, double *slopes);

/* By expectation-maximisation; its size and count are set beforehand. `points` has one in each row. Every
 * component is widened by `least_spread`. */
bool gn_gmm_fit(gn_gmm *mixture, const double *points, int count, double least_spread, gn_error *error);
