/* Sparse least squares, held as normal equations like those of core/math/solve.h. */
#pragma once

#include "core/error.h"

typedef struct {
    int count;
    const float *gram;  /* count x count, symmetric */
    const float *right; /* each atom's product with the target */
    float penalty;      /* on the sum of the weights' sizes */
} gn_lasso;

/* Improves `weights` toward the least of x'Gx / 2 - x'b + penalty |x|, by SpaRSA (Wright, Nowak and
 * Figueiredo, "Sparse Reconstruction by Separable Approximation"). */
bool gn_lasso_solve(const gn_lasso *problem, int max_steps, float *weights, gn_error *error);

/* Plain least squares on the `kept` unknowns that matter most; the rest become 0. They are dropped one by
 * one, each time the one that the others can best make up for. The weights add up to `sum`. Destroys `gram`.
 */
bool gn_prune_least_squares(int count, double *gram, const double *right, int kept, double sum,
                            double *weights, gn_error *error);
