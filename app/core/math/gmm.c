#include "core/math/gmm.h"

#include <lapacke.h>

#include "core/math/vec.h"

enum { MAX_SIZE = GN_MAX_GMM_SIZE, ROUNDS = 40 };

/* Returns the logarithm of a component's weighted density, and writes the point in its whitened frame. */
static double weighted_log_density(const gn_component *component, int size, const double *point,
                                   double *whitened) {
    double sum = log((double)component->weight);
    for (int i = 0; i < size; i++) {
        double rest = point[i] - component->mean[i];
        for (int j = 0; j < i; j++)
            rest -= component->factor[i][j] * whitened[j];
        whitened[i] = rest / component->factor[i][i];
        sum -= whitened[i] * whitened[i] / 2 + log(sqrt(2 * GLM_PI) * component->factor[i][i]);
    }
    return sum;
}

/* Writes each component's responsibility for a point (the E step). Returns the logarithm of the density. */
static double find_responsibilities(const gn_gmm *mixture, const double *point, double *responsibilities,
                                    double whitened[][MAX_SIZE]) {
    double largest = -INFINITY, total = 0;
    for (int k = 0; k < mixture->count; k++)
        largest = fmax(largest, responsibilities[k] = weighted_log_density(
                                    &mixture->components[k], mixture->size, point, whitened[k]));
    for (int k = 0; k < mixture->count; k++)
        total += responsibilities[k] = exp(responsibilities[k] - largest);
    for (int k = 0; k < mixture->count; k++)
        responsibilities[k] /= total;
    return largest + log(total);
}

double gn_gmm_negative_log_density(const gn_gmm *mixture, const double *point, double *gradient) {
    double responsibilities[GN_MAX_COMPONENTS],
        whitened[GN_MAX_COMPONENTS][MAX_SIZE] = {0},
        log_density = find_responsibilities(mixture, point, responsibilities, whitened);
    for (int k = 0; k < mixture->count; k++)
        for (int i = mixture->size - 1; i >= 0; i--) {
            for (int j = i + 1; j < mixture->size; j++)
                whitened[k][i] -= mixture->components[k].factor[j][i] * whitened[k][j];
            whitened[k][i] /= mixture->components[k].factor[i][i];
            gradient[i] += responsibilities[k] * whitened[k][i];
        }
    return -log_density;
}

typedef struct {
    double total, sums[MAX_SIZE], products[MAX_SIZE][MAX_SIZE];
} moments;

static void add_point(moments *to, int size, const double *point, double weight) {
    to->total += weight;
    for (int i = 0; i < size; i++) {
        to->sums[i] += weight * point[i];
        for (int j = 0; j <= i; j++)
            to->products[i][j] += weight * point[i] * point[j];
    }
}

/* Sets a component from its moments (the M step). Returns false unless the covariance is positive
 * definite. */
static bool fit_component(moments from, int size, int count, double min_sigma, gn_component *component) {
    from.total += 1e-6; /* This avoids dividing by zero when a component has lost all its points. */
    *component = (gn_component){.weight = (float)(from.total / count)};
    for (int i = 0; i < size; i++) {
        component->mean[i] = (float)(from.sums[i] /= from.total);
        for (int j = 0; j <= i; j++)
            component->factor[i][j] = (float)(from.products[i][j] / from.total - from.sums[i] * from.sums[j] +
                                              (i == j) * min_sigma * min_sigma);
    }
    return LAPACKE_spotrf(LAPACK_ROW_MAJOR, 'L', size, component->factor[0], MAX_SIZE) == 0;
}

/* Each component starts centred on one of the points, with the covariance of all the points. */
bool gn_gmm_fit(gn_gmm *mixture, const double *points, int count, double min_sigma, gn_error *error) {
    const int size = mixture->size;
    moments all = {0};
    for (int p = 0; p < count; p++)
        add_point(&all, size, points + p * size, 1);
    bool ok = true;
    for (int k = 0; k < mixture->count; k++) {
        ok &= fit_component(all, size, count, min_sigma, &mixture->components[k]);
        for (int i = 0; i < size; i++)
            mixture->components[k].mean[i] = (float)points[k * count / mixture->count * size + i];
    }
    for (int round = 0; ok && round < ROUNDS; round++) {
        moments each[GN_MAX_COMPONENTS] = {0};
        for (int p = 0; p < count; p++) {
            double responsibilities[GN_MAX_COMPONENTS], whitened[GN_MAX_COMPONENTS][MAX_SIZE];
            find_responsibilities(mixture, points + p * size, responsibilities, whitened);
            for (int k = 0; k < mixture->count; k++)
                add_point(&each[k], size, points + p * size, responsibilities[k]);
        }
        for (int k = 0; k < mixture->count; k++)
            ok &= fit_component(each[k], size, count, min_sigma, &mixture->components[k]);
    }
    return ok || gn_fail(error, "no mixture of Gaussians fits these values");
}
