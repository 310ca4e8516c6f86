/* Small dense least-squares problems, held as normal equations: an n x n symmetric `matrix`, and the n values
 * of the right-hand side, `right`. Thread-safe. */
#pragma once

#include <stdbool.h>

/* Adds factor * from to `to`, like BLAS's saxpy, but always on the calling thread alone. */
void gn_add_scaled(float *restrict to, const float *from, float factor, int count);

/* Adds the equation `row . x = value`. Its `weight` is 1 / variance. */
static inline void gn_normal_add(int n, double *restrict matrix, double *restrict right, const float *row,
                                 double value, double weight) {
    for (int i = 0; i < n; i++) {
        double weighted = weight * row[i];
        right[i] += weighted * value;
        for (int j = 0; j < n; j++)
            matrix[i * n + j] += weighted * row[j];
    }
}

/* Eliminates the last unknown, by the Schur complement. Leaves the equations of the other n - 1 unknowns,
 * packed as an (n - 1) x (n - 1) matrix. */
void gn_normal_eliminate_last(int n, double *matrix, double *right);

/* Replaces `right` with the solution and `matrix` with its Cholesky factor. Returns false unless the
 * matrix is positive definite. */
bool gn_solve_symmetric(int n, double *matrix, double *right);

enum { GN_MAX_NONNEGATIVE = 144 };

/* Finds the best x >= 0, for up to GN_MAX_NONNEGATIVE unknowns. The given x is a warm start: the solver is
 * quickest if its zeros are in the right places. `scratch` has room for n x n values. Returns false if the
 * matrix is not positive definite, or the search does not converge. */
bool gn_solve_nonnegative(int n, const double *matrix, const double *right, double *scratch, double *x);

/* Works like gn_solve_nonnegative, but constrains only the first `bounded` unknowns. */
bool gn_solve_partly_nonnegative(int n, int bounded, const double *matrix, const double *right,
                                 double *scratch, double *x);

/* Writes each unknown's variance, which is the diagonal of the matrix's inverse. Destroys the matrix, and
 * returns false unless it is positive definite. */
bool gn_normal_variances(int n, double *matrix, double *variances);
