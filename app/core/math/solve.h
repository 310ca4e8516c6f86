/* Small dense least-squares problems, held as normal equations: an n x n symmetric matrix and n
 * right-hand values. */
#pragma once

#include <stdbool.h>

/* to += factor * from, in vector code and on this thread alone. */
void gn_add_scaled(float *restrict to, const float *from, float factor, int count);

/* Adds the equation `row . x = value` with a weight of 1 / variance. */
static inline void gn_normal_add(int n, double *restrict matrix, double *restrict right, const float *row,
                                 double value, double weight) {
    for (int i = 0; i < n; i++) {
        double weighted = weight * row[i];
        right[i] += weighted * value;
        for (int j = 0; j < n; j++)
            matrix[i * n + j] += weighted * row[j];
    }
}

/* Leaves the equations of the first n - 1 unknowns, with the last one free to take its best value. */
void gn_normal_eliminate_last(int n, double *matrix, double *right);

/* Replaces `right` with the solution and `matrix` with its Cholesky factor. Returns false unless the
 * matrix is positive definite. */
bool gn_solve_symmetric(int n, double *matrix, double *right);

enum { GN_MAX_NONNEGATIVE = 128 };

/* The best x >= 0 for up to GN_MAX_NONNEGATIVE unknowns. It is quickest if the x given has its zeros in
 * the right places. `scratch` holds n x n values. Returns false unless the matrix is positive definite. */
bool gn_solve_nonnegative(int n, const double *matrix, const double *right, double *scratch, double *x);

/* The same, but only the first `bounded` unknowns are kept from going negative. */
bool gn_solve_partly_nonnegative(int n, int bounded, const double *matrix, const double *right,
                                 double *scratch, double *x);

/* The diagonal of the matrix's inverse, which is each unknown's variance. Destroys the matrix. */
bool gn_normal_variances(int n, double *matrix, double *variances);
