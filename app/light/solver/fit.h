/* Fits a light model to the evidence by robust Gauss-Newton steps that keep all light non-negative. A fitter
 * holds only scratch space. Use it from one thread at a time. */
#pragma once

#include "light/solver/model.h"

typedef struct gn_fitter gn_fitter;

/* Returns NULL if memory runs out. */
gn_fitter *gn_fitter_create(gn_error *error);
void gn_fitter_destroy(gn_fitter **fitter);

/* Takes one step in all the unknowns at once. `prediction` must match the model, and is out of date
 * afterwards. `slack` is an extra standard deviation for each patch, so that a rough model does not take real
 * shadows for outliers. The model is unchanged if the equations cannot be solved. */
void gn_fit_step(gn_fitter *fitter, const gn_fit_problem *problem, const gn_prediction *prediction,
                 float slack, gn_light_model *model);

/* Writes each patch's residual (observed minus predicted, in the mean channel) and its robust weight. The
 * weight is 0 for a patch that is unknown or an outlier, or whose lower bound the prediction meets. */
void gn_fit_residuals(const gn_fit_problem *problem, const gn_prediction *prediction, float slack,
                      float *residuals, float *weights);
