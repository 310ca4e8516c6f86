/* Sparse least squares, on normal equations like those of core/math/solve.h. Thread-safe. */
#pragma once

#include "core/error.h"

/* The problem of minimising x'Gx / 2 - x'b + penalty |x|. The arrays are borrowed. */
typedef struct {
    int count;
    const float *gram;  /* Gram matrix G of the atoms: count x count, symmetric. */
    const float *right; /* Right-hand side b: each atom's inner product with the target. */
    float penalty;      /* Factor of the L1 norm of the weights. */
} gn_lasso;

/* Improves `weights` from their given values by SpaRSA (Wright, Nowak and Figueiredo, "Sparse Reconstruction
 * by Separable Approximation"). Fails only when memory runs out. */
bool gn_lasso_solve(const gn_lasso *problem, int max_steps, float *weights, gn_error *error);

/* Solves least squares with only `kept` nonzero weights, which are constrained to add up to `sum`. Backward
 * elimination drops, each time, the unknown whose loss raises the error least. Destroys `gram`, and fails
 * unless it is positive definite. */
bool gn_prune_least_squares(int count, double *gram, const double *right, int kept, double sum,
                            double *weights, gn_error *error);
