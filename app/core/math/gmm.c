#include "core/math/gmm.h"

#include <lapacke.h>

#include "core/math/vec.h"

enum { MOST = GN_MAX_GMM_SIZE, ROUNDS = 40 };

/* Returns the logarithm of its weighted density, and gives the point in units of its spread. */
static double weigh(const gn_component *component, int size, const double *point, double *whitened) {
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

/* Returns the logarithm of the whole density. */
static double share_out(const gn_gmm *mixture, const double *point, double *shares, double whitened[][MOST]) {
    double largest = -INFINITY, total = 0;
    for (int k = 0; k < mixture->count; k++)
        largest =
            fmax(largest, shares[k] = weigh(&mixture->components[k], mixture->size, point, whitened[k]));
    for (int k = 0; k < mixture->count; k++)
        total += shares[k] = exp(shares[k] - largest);
    for (int k = 0; k < mixture->count; k++)
        shares[k] /= total;
    return largest + log(total);
}

double gn_gmm_surprise(const gn_gmm *mixture, const double *point, double *slopes) {
    double shares[GN_MAX_COMPONENTS], whitened[GN_MAX_COMPONENTS][MOST] = {0},
                                      density = share_out(mixture, point, shares, whitened);
    for (int k = 0; k < mixture->count; k++)
        for (int i = mixture->size - 1; i >= 0; i--) {
            for (int j = i + 1; j < mixture->size; j++)
                whitened[k][i] -= mixture->components[k].factor[j][i] * whitened[k][j];
            whitened[k][i] /= mixture->components[k].factor[i][i];
            slopes[i] += shares[k] * whitened[k][i];
        }
    return -density;
}

typedef struct {
    double total, sums[MOST], products[MOST][MOST];
} moments;

static void add_point(moments *to, int size, const double *point, double share) {
    to->total += share;
    for (int i = 0; i < size; i++) {
        to->sums[i] += share * point[i];
        for (int j = 0; j <= i; j++)
            to->products[i][j] += share * point[i] * point[j];
    }
}

static bool match(moments from, int size, int count, double least_spread, gn_component *component) {
    from.total += 1e-6; /* a component may lose all its points */
    *component = (gn_component){.weight = (float)(from.total / count)};
    for (int i = 0; i < size; i++) {
        component->mean[i] = (float)(from.sums[i] /= from.total);
        for (int j = 0; j <= i; j++)
            component->factor[i][j] = (float)(from.products[i][j] / from.total - from.sums[i] * from.sums[j] +
                                              (i == j) * least_spread * least_spread);
    }
    return LAPACKE_spotrf(LAPACK_ROW_MAJOR, 'L', size, component->factor[0], MOST) == 0;
}

/* The components start as wide as all the points, each on one of them. */
bool gn_gmm_fit(gn_gmm *mixture, const double *points, int count, double least_spread, gn_error *error) {
    const int size = mixture->size;
    moments all = {0};
    for (int p = 0; p < count; p++)
        add_point(&all, size, points + p * size, 1);
    bool ok = true;
    for (int k = 0; k < mixture->count; k++) {
        ok &= match(all, size, count, least_spread, &mixture->components[k]);
        for (int i = 0; i < size; i++)
            mixture->components[k].mean[i] = (float)points[k * count / mixture->count * size + i];
    }
    for (int round = 0; ok && round < ROUNDS; round++) {
        moments each[GN_MAX_COMPONENTS] = {0};
        for (int p = 0; p < count; p++) {
            double shares[GN_MAX_COMPONENTS], whitened[GN_MAX_COMPONENTS][MOST];
            share_out(mixture, points + p * size, shares, whitened);
            for (int k = 0; k < mixture->count; k++)
                add_point(&each[k], size, points + p * size, shares[k]);
        }
        for (int k = 0; k < mixture->count; k++)
            ok &= match(each[k], size, count, least_spread, &mixture->components[k]);
    }
    return ok || gn_fail(error, "no mixture of Gaussians fits these values");
}
