/* Chooses the model's lobes by matching pursuit: it adds a lobe where the residuals point, refits everything,
 * and drops the lobes that the evidence does not support. Use a pursuit from one thread at a time. Its
 * functions fail only if memory runs out. */
#pragma once

#include "light/solver/fit.h"

/* The caller sets `problem` and `fitter`. Between calls, the prediction matches the model. The struct is too
 * large for the stack. */
typedef struct {
    gn_fit_problem problem;
    gn_fitter *fitter; /* The fitter is borrowed. */
    gn_light_model model;
    gn_prediction prediction;
} gn_pursuit;

/* Fits a new model, starting from a uniform sky. Each of at most `rounds` rounds tries to add a lobe. */
bool gn_pursuit_start(gn_pursuit *pursuit, int rounds, gn_error *error);

/* Tries one more lobe, and leaves the model as it was unless the new lobe is clearly significant. */
bool gn_pursuit_extend(gn_pursuit *pursuit, gn_error *error);

/* Takes one step toward evidence that has changed a little, and drops a lobe that has lost its support. */
bool gn_pursuit_follow(gn_pursuit *pursuit, gn_error *error);

/* Replaces a lobe by two halves side by side, and refits. Two lamps that are close together are otherwise
 * taken for one wide one, since neither fits alone. The model must have room for another lobe. */
bool gn_pursuit_split(gn_pursuit *pursuit, int index, gn_error *error);

/* Turns the brightest part of the smooth sky into a wide lobe, if it is bright enough, and refits. The bumps
 * can take up a large lamp, such as a monitor, before any lobe finds it, and they cannot be near. */
bool gn_pursuit_gather(gn_pursuit *pursuit, gn_error *error);
