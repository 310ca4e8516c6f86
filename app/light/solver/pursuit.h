/* Finds how many lobes there are: it adds one where the residuals point, refits everything, and drops those
 * that the evidence does not bear out. Use it from one thread at a time. */
#pragma once

#include "light/solver/fit.h"

/* Large: allocate it. Between calls the prediction is that of the model. */
typedef struct {
    gn_problem problem;
    gn_fitter *fitter; /* borrowed */
    gn_light_model model;
    gn_prediction prediction;
} gn_pursuit;

/* From an even sky, adding lobes for at most so many rounds. */
bool gn_pursuit_start(gn_pursuit *pursuit, int rounds, gn_error *error);

/* Tries one more lobe, and leaves the model as it was unless that is clearly there. */
bool gn_pursuit_extend(gn_pursuit *pursuit, gn_error *error);

/* One step toward evidence that has changed a little. */
bool gn_pursuit_follow(gn_pursuit *pursuit, gn_error *error);
