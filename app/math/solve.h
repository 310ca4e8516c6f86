/* Small dense least-squares problems, held as normal equations: an n x n symmetric matrix and n
 * right-hand values. */
#pragma once

#include <stdbool.h>

/* Adds the equation `row . x = value` with a weight of 1 / variance. */
void gn_normal_add(int n, double *matrix, double *right, const float *row, double value, double weight);

/* Replaces `right` with the solution and `matrix` with its Cholesky factor. Returns false unless the
 * matrix is positive definite. */
bool gn_solve_symmetric(int n, double *matrix, double *right);

/* The best x >= 0, by coordinate descent from the x given. The matrix must be positive definite. */
void gn_solve_nonnegative(int n, const double *matrix, const double *right, double *x);
