/* One Gaussian in up to GN_MAX_DIMENSIONS, and its closed forms (Lu, Belhe, Singh, Li and Hachisuka,
 * "Gaussian Integral Linear Operators for Precomputed Graphics"; docs/design.md derives them). Plain
 * values.
 *
 * A kernel K(x, y) lists its output's dimensions first, and then its input's. */
#pragma once

#include <stdbool.h>

enum { GN_MAX_DIMENSIONS = 6 };

/* Pairs are culled when their regions of so many standard deviations do not meet. */
#define GN_CULLING_SIGMAS 3.0f

typedef double gn_square[GN_MAX_DIMENSIONS][GN_MAX_DIMENSIONS];

/* `weight` times the normal density. With no dimensions it is just that weight. Entries beyond its dimensions
 * are undefined. */
typedef struct {
    int dimensions;
    double weight[3]; /* its integral, in three channels; of either sign */
    double mean[GN_MAX_DIMENSIONS];
    gn_square covariance;
} gn_gaussian;

/* The lower triangle L with L L^T = matrix, which it replaces. Returns false unless that is positive
 * definite. */
bool gn_cholesky(int size, gn_square matrix);

/* Of the normal density, without the weight. */
double gn_gaussian_density(const gn_gaussian *gaussian, const double *point);

/* The sum of the weights' magnitudes. */
double gn_gaussian_mass(const gn_gaussian *gaussian);

/* Integrates out all but `count` dimensions from `first` on. */
gn_gaussian gn_gaussian_marginal(const gn_gaussian *gaussian, int first, int count);

/* The slice where the last `count` dimensions have these values. Its weight holds their density. */
gn_gaussian gn_gaussian_condition(const gn_gaussian *gaussian, int count, const double *values);

/* The integral of a(x, y) b(y, z) over the `shared` dimensions y, as a function of (x, z), which may have up
 * to GN_MAX_DIMENSIONS. It composes two kernels; with no z it applies a kernel to an input; and with no x
 * either, it is an inner product. */
void gn_gaussian_contract(const gn_gaussian *a, const gn_gaussian *b, int shared, gn_gaussian *result);

/* The product with a `factor` that is a function of the dimensions from `first` on. */
void gn_gaussian_multiply(const gn_gaussian *a, int first, const gn_gaussian *factor, gn_gaussian *result);

/* Whether the boxes around their GN_CULLING_SIGMAS regions meet, in a's dimensions from `first` on and b's
 * first `count`. */
bool gn_gaussians_overlap(const gn_gaussian *a, int first, const gn_gaussian *b, int count);

/* One with the weight, mean and covariance of both. It stands for them if they are alike in sign and colour.
 */
gn_gaussian gn_gaussian_merge(const gn_gaussian *a, const gn_gaussian *b);

/* The logarithm of the covariance's determinant, halved. */
double gn_gaussian_log_volume(const gn_gaussian *gaussian);
