/* Optimises one Gaussian of a kernel by Adam (Kingma and Ba). Steps are taken in the Gaussian's whitened
 * frame, so that one learning rate serves every size, shape and unit. A learner is a plain value; use each
 * from one thread at a time. */
#pragma once

#include "core/operator/planar.h"

/* The unknowns are 3 weights, 4 means, and the 10 entries of the covariance's factor. */
enum { GN_LEARNER_UNKNOWNS = 3 + 4 + 10 };

typedef struct {
    int dimensions;
    /* The Gaussian. Its covariance is L L^T, plus a floor that keeps it from slipping between samples. */
    gn_planar part;
    float factor[4][4]; /* Lower triangular factor L. */
    /* Adam's running means of each unknown's gradient and squared gradient. */
    float first_moment[GN_LEARNER_UNKNOWNS], second_moment[GN_LEARNER_UNKNOWNS];
    /* Fraction of `second_moment` that is still its initial zero, for Adam's bias correction. */
    float bias;
    float squared_error; /* Error under the Gaussian, which the learner's owner accumulates. */
} gn_learner;

gn_learner gn_learner_of(const gn_planar *part, int dimensions);

/* Moves the Gaussian downhill by about `rate` times its size. If `is_grey` is set, the gradient is in the
 * first channel alone, and the other channels copy that one. */
void gn_learner_step(gn_learner *learner, const gn_planar_gradient *gradient, float rate, bool is_grey);

/* Splits the Gaussian into two halves that together have its moments. Keeps one half, and returns the
 * other. */
gn_learner gn_learner_split(gn_learner *learner, gn_random *random);

/* Returns the integral of the Gaussian's square, up to a constant factor. */
float gn_learner_energy(const gn_learner *learner);
