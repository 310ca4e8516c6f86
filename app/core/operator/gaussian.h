/* One Gaussian in up to GN_MAX_DIMENSIONS, and its closed forms (Lu, Belhe, Singh, Li and Hachisuka,
 * "Gaussian Integral Linear Operators for Precomputed Graphics"; gaussian.c derives them). Gaussians are
 * plain values, so any thread may use them.
 *
 * A kernel K(x, y) lists its output's dimensions first, and then its input's. */
#pragma once

#include <stdbool.h>

enum { GN_MAX_DIMENSIONS = 6 };

/* A pair of Gaussians is culled when their extents, out to this many standard deviations, do not overlap. */
#define GN_CULLING_SIGMAS 3.0f

typedef double gn_square_matrix[GN_MAX_DIMENSIONS][GN_MAX_DIMENSIONS];

/* The function `weight` times a normal density. With no dimensions it is just the weight. Entries beyond
 * `dimensions` are undefined. */
typedef struct {
    int dimensions;
    double weight[3]; /* Integral in each of three channels, of either sign. */
    double mean[GN_MAX_DIMENSIONS];
    gn_square_matrix covariance;
} gn_gaussian;

/* Replaces a matrix with the lower triangle L for which L L^T is that matrix. Returns false unless the matrix
 * is positive definite. */
bool gn_cholesky(int size, gn_square_matrix matrix);

/* Returns the normal density at a point, without the weight. */
double gn_gaussian_density(const gn_gaussian *gaussian, const double *point);

/* Returns the sum of the three weights' magnitudes. */
double gn_gaussian_mass(const gn_gaussian *gaussian);

/* Integrates out all but `count` dimensions from `first` on. */
gn_gaussian gn_gaussian_marginal(const gn_gaussian *gaussian, int first, int count);

/* Returns the slice where the last `count` dimensions have these values. The slice's weight includes the
 * marginal density of the values. */
gn_gaussian gn_gaussian_condition(const gn_gaussian *gaussian, int count, const double *values);

/* Writes the integral of a(x, y) b(y, z) over the `shared` dimensions y, as a function of (x, z), which may
 * have up to GN_MAX_DIMENSIONS. In general this composes two kernels. With no z it applies a kernel to an
 * input, and with no x either it is an inner product. */
void gn_gaussian_contract(const gn_gaussian *a, const gn_gaussian *b, int shared, gn_gaussian *result);

/* Writes the product of `a` and `factor`, which is a function of a's dimensions from `first` on. */
void gn_gaussian_multiply(const gn_gaussian *a, int first, const gn_gaussian *factor, gn_gaussian *result);

/* Returns whether the bounding boxes at GN_CULLING_SIGMAS overlap. Compares `count` dimensions: a's from
 * `first` on, and b's from 0 on. */
bool gn_gaussians_overlap(const gn_gaussian *a, int first, const gn_gaussian *b, int count);

/* Returns the Gaussian with the total weight, mean and covariance of a pair. It approximates the pair well
 * only if the two are alike in sign and colour. */
gn_gaussian gn_gaussian_merge(const gn_gaussian *a, const gn_gaussian *b);

/* Returns half the logarithm of the covariance's determinant, or -INFINITY unless the covariance is positive
 * definite. */
double gn_gaussian_log_volume(const gn_gaussian *gaussian);
