/* Each Gaussian is a weight times a normal density. Take a over (x, y) and b over (y, z). Let C be the sum
 * of their covariances over y, d the mean of b less that of a there, A = Σᵃ(x, y) C⁻¹ and B = Σᵇ(z, y) C⁻¹.
 * Integrating their product over y conditions two independent variables on having equal y. The difference
 * has covariance C, so ∫ a(x, y) b(y, z) dy has:
 *
 *   - the weight wᵃ wᵇ N(d; 0, C);
 *   - the means μᵃ(x) + A d and μᵇ(z) − B d;
 *   - the covariances Σᵃ(x, x) − A Σᵃ(y, x) and Σᵇ(z, z) − B Σᵇ(y, z);
 *   - the cross-covariance A Σᵇ(y, z).
 *
 * That composes two kernels. Without z it applies one, and without x as well it is an inner product. */
#include "core/operator/gaussian.h"

#include <math.h>
#include <string.h>

#include "core/vectorised.h"

static const double INVERSE_ROOT_TAU = 0.3989422804014327;

GN_INLINED double dot(int size, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Computes a Cholesky factor. At this size, calling LAPACK would cost many times the arithmetic. */
GN_INLINED bool factorise(int size, gn_square_matrix matrix) {
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < i; j++) {
            matrix[i][j] = (matrix[i][j] - dot(j, matrix[i], matrix[j])) / matrix[j][j];
            matrix[j][i] = 0;
        }
        double pivot = matrix[i][i] - dot(i, matrix[i], matrix[i]);
        if (!(pivot > 0))
            return false;
        matrix[i][i] = sqrt(pivot);
    }
    return true;
}

bool gn_cholesky(int size, gn_square_matrix matrix) {
    return factorise(size, matrix);
}

/* The innovation of a Kalman update, between two Gaussians on the dimensions that they share. The closed
 * forms all follow from the sum of their covariances, L L^T. */
typedef struct {
    int size;
    gn_square_matrix factor;          /* Cholesky factor L. */
    double offset[GN_MAX_DIMENSIONS]; /* Second mean minus first mean, times L^-1. */
    double likelihood;                /* Integral of the product of the two densities. */
} innovation;

GN_INLINED void whiten(const innovation *pair, const double *vector, double *whitened) {
    for (int i = 0; i < pair->size; i++)
        whitened[i] = (vector[i] - dot(i, pair->factor[i], whitened)) / pair->factor[i][i];
}

/* Two Dirac deltas have no density. Their likelihood is 0, and the other fields get harmless values. */
GN_INLINED void find_innovation(const gn_gaussian *a, int first, const gn_gaussian *b, int size,
                                innovation *pair) {
    double offset[GN_MAX_DIMENSIONS] = {0};
    pair->size = size;
    for (int i = 0; i < size; i++) {
        offset[i] = b->mean[i] - a->mean[first + i];
        for (int j = 0; j <= i; j++)
            pair->factor[i][j] = a->covariance[first + i][first + j] + b->covariance[i][j];
    }
    bool has_density = factorise(size, pair->factor);
    for (int i = 0; i < size && !has_density; i++)
        for (int j = 0; j <= i; j++)
            pair->factor[i][j] = i == j;
    whiten(pair, offset, pair->offset);
    pair->likelihood = has_density ? exp(-dot(size, pair->offset, pair->offset) / 2) : 0;
    for (int i = 0; i < size; i++)
        pair->likelihood *= INVERSE_ROOT_TAU / pair->factor[i][i];
}

static gn_gaussian point_at(int size, const double *values) {
    gn_gaussian point = {.dimensions = size, .weight = {1, 1, 1}};
    memcpy(point.mean, values, (size_t)size * sizeof *values);
    return point;
}

double gn_gaussian_density(const gn_gaussian *gaussian, const double *point) {
    gn_gaussian delta = point_at(gaussian->dimensions, point);
    innovation pair;
    find_innovation(gaussian, 0, &delta, gaussian->dimensions, &pair);
    return pair.likelihood;
}

double gn_gaussian_mass(const gn_gaussian *gaussian) {
    return fabs(gaussian->weight[0]) + fabs(gaussian->weight[1]) + fabs(gaussian->weight[2]);
}

gn_gaussian gn_gaussian_marginal(const gn_gaussian *gaussian, int first, int count) {
    gn_gaussian marginal = point_at(count, gaussian->mean + first);
    memcpy(marginal.weight, gaussian->weight, sizeof marginal.weight);
    for (int i = 0; i < count; i++)
        memcpy(marginal.covariance[i], gaussian->covariance[first + i] + first,
               (size_t)count * sizeof(double));
    return marginal;
}

gn_gaussian gn_gaussian_condition(const gn_gaussian *gaussian, int count, const double *values) {
    gn_gaussian delta = point_at(count, values), slice = {0};
    gn_gaussian_contract(gaussian, &delta, count, &slice);
    return slice;
}

/* Applies the Kalman update to `count` of a Gaussian's dimensions from `first` on, and writes them to the
 * result's dimensions from `destination` on. `sign` is 1 for the first Gaussian of the pair and -1 for the
 * second. Each row of `gains` gets its dimension's covariance with the shared dimensions, times L^-1. */
GN_INLINED void update(const innovation *pair, const gn_gaussian *from, int shared_first, int first,
                       int count, double sign, int destination, gn_square_matrix gains, gn_gaussian *result) {
    for (int i = 0; i < count; i++) {
        whiten(pair, from->covariance[first + i] + shared_first, gains[destination + i]);
        result->mean[destination + i] =
            from->mean[first + i] + sign * dot(pair->size, gains[destination + i], pair->offset);
        for (int j = 0; j <= i; j++)
            result->covariance[destination + i][destination + j] =
                result->covariance[destination + j][destination + i] =
                    from->covariance[first + i][first + j] -
                    dot(pair->size, gains[destination + i], gains[destination + j]);
    }
}

GN_INLINED void weigh(const innovation *pair, const gn_gaussian *a, const gn_gaussian *b,
                      gn_gaussian *result) {
    for (int c = 0; c < 3; c++)
        result->weight[c] = a->weight[c] * b->weight[c] * pair->likelihood;
}

GN_INLINED void contract(const gn_gaussian *a, const gn_gaussian *b, int outputs, int shared, int inputs,
                         gn_gaussian *result) {
    innovation pair;
    gn_square_matrix gains;
    find_innovation(a, outputs, b, shared, &pair);
    result->dimensions = outputs + inputs;
    weigh(&pair, a, b, result);
    update(&pair, a, outputs, 0, outputs, 1, 0, gains, result);
    update(&pair, b, 0, shared, inputs, -1, outputs, gains, result);
    for (int i = 0; i < outputs; i++)
        for (int j = outputs; j < outputs + inputs; j++)
            result->covariance[i][j] = result->covariance[j][i] = dot(pair.size, gains[i], gains[j]);
}

/* One shared dimension is by far the commonest case, and is several times quicker with constant sizes. */
void gn_gaussian_contract(const gn_gaussian *a, const gn_gaussian *b, int shared, gn_gaussian *result) {
    if (a->dimensions == 1 && b->dimensions == 1 && shared == 1)
        contract(a, b, 0, 1, 0, result);
    else if (a->dimensions == 2 && b->dimensions == 1 && shared == 1)
        contract(a, b, 1, 1, 0, result);
    else
        contract(a, b, a->dimensions - shared, shared, b->dimensions - shared, result);
}

GN_INLINED void multiply(const gn_gaussian *a, int dimensions, int first, const gn_gaussian *factor,
                         int shared, gn_gaussian *result) {
    innovation pair;
    gn_square_matrix gains;
    find_innovation(a, first, factor, shared, &pair);
    result->dimensions = dimensions;
    weigh(&pair, a, factor, result);
    update(&pair, a, first, 0, dimensions, 1, 0, gains, result);
}

void gn_gaussian_multiply(const gn_gaussian *a, int first, const gn_gaussian *factor, gn_gaussian *result) {
    if (a->dimensions == 1 && factor->dimensions == 1)
        multiply(a, 1, 0, factor, 1, result);
    else if (a->dimensions == 2 && factor->dimensions == 1)
        multiply(a, 2, first, factor, 1, result);
    else
        multiply(a, a->dimensions, first, factor, factor->dimensions, result);
}

bool gn_gaussians_overlap(const gn_gaussian *a, int first, const gn_gaussian *b, int count) {
    for (int i = 0; i < count; i++)
        if (fabs(b->mean[i] - a->mean[first + i]) >
            GN_CULLING_SIGMAS * (sqrt(a->covariance[first + i][first + i]) + sqrt(b->covariance[i][i])))
            return false;
    return true;
}

gn_gaussian gn_gaussian_merge(const gn_gaussian *a, const gn_gaussian *b) {
    double total = gn_gaussian_mass(a) + gn_gaussian_mass(b),
           fraction = total > 0 ? gn_gaussian_mass(b) / total : 0;
    gn_gaussian merged = {.dimensions = a->dimensions};
    for (int c = 0; c < 3; c++)
        merged.weight[c] = a->weight[c] + b->weight[c];
    for (int i = 0; i < a->dimensions; i++) {
        merged.mean[i] = a->mean[i] + fraction * (b->mean[i] - a->mean[i]);
        for (int j = 0; j < a->dimensions; j++)
            merged.covariance[i][j] =
                (1 - fraction) * a->covariance[i][j] + fraction * b->covariance[i][j] +
                fraction * (1 - fraction) * (b->mean[i] - a->mean[i]) * (b->mean[j] - a->mean[j]);
    }
    return merged;
}

double gn_gaussian_log_volume(const gn_gaussian *gaussian) {
    gn_gaussian copy = *gaussian;
    if (!gn_cholesky(copy.dimensions, copy.covariance))
        return -INFINITY;
    double volume = 1;
    for (int i = 0; i < copy.dimensions; i++)
        volume *= copy.covariance[i][i];
    return log(volume);
}
