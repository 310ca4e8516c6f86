/* One Gaussian of a kernel as it is refined, by Adam (Kingma and Ba). Its steps are taken in its own whitened
 * frame, so that one rate serves every size, shape and unit. A plain value. */
#pragma once

#include "core/operator/planar.h"

enum { GN_LEARNER_UNKNOWNS = 3 + 4 + 10 };

typedef struct {
    int dimensions;
    gn_planar part;     /* its covariance is L L^T, and a floor that keeps it from slipping between samples */
    float factor[4][4]; /* L */
    float drift[GN_LEARNER_UNKNOWNS], power[GN_LEARNER_UNKNOWNS]; /* Adam's two means */
    float unseen; /* the share of `power` that is still its start */
    float misfit; /* a sum that its owner keeps */
} gn_learner;

gn_learner gn_learner_of(const gn_planar *part, int dimensions);

/* Moves it downhill by about `rate` of its size. A grey one has a slope along its first channel alone. */
void gn_learner_step(gn_learner *learner, const gn_planar_slopes *slopes, float rate, bool is_grey);

/* Makes it one of two halves that together have its moments, and returns the other. */
gn_learner gn_learner_divide(gn_learner *learner, gn_random *random);

/* The integral of its square, but for a constant. */
float gn_learner_energy(const gn_learner *learner);
