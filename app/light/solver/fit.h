/* Fits a model to the evidence by robust Gauss-Newton steps that keep all light non-negative. */
#pragma once

#include "light/solver/model.h"

typedef struct gn_fitter gn_fitter;

gn_fitter *gn_fitter_create(gn_error *error);
void gn_fitter_destroy(gn_fitter **fitter);

/* One step for every unknown at once, from the model's prediction, which it leaves out of date. `slack` is
 * added to each patch's deviation, so that a rough model does not take real shadows for outliers. */
void gn_fit_step(gn_fitter *fitter, const gn_problem *problem, const gn_prediction *prediction, float slack,
                 gn_light_model *model);

/* Each patch's residual in the mean channel, and its weight: 0 where it tells nothing. */
void gn_fit_residuals(const gn_problem *problem, const gn_prediction *prediction, float slack,
                      float *residuals, float *weights);
