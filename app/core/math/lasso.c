#include "core/math/lasso.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <lapacke.h>

#include "core/math/solve.h"
#include "core/vectorised.h"

/* The line search is non-monotone: a step need only beat the worst of this many earlier objectives. */
enum { HISTORY = 5 };

static const double SUFFICIENT_DECREASE = 1e-3, MIN_CURVATURE = 1e-4, MAX_CURVATURE = 1e6;

/* The search ends once a step's squared length is this fraction of the weights' squared length. */
static const double CONVERGED = 1e-10;

static void multiply(const gn_lasso *problem, const float *x, float *product) {
    const int n = problem->count;
    memset(product, 0, (size_t)n * sizeof *product);
    for (int j = 0; j < n; j++)
        if (x[j] != 0)
            gn_add_scaled(product, problem->gram + j * n, x[j], n);
}

/* A trial step, and its effect on the objective. */
typedef struct {
    float *move, *gradient_change; /* Changes of the weights and of the gradient. */
    double length2, curvature, change;
} step;

static void try_step(const gn_lasso *problem, const float *weights, const float *gradient, double curvature,
                     step *trial) {
    float rate = (float)(1 / curvature);
    for (int i = 0; i < problem->count; i++) {
        float free = weights[i] - rate * gradient[i], shrunk = fabsf(free) - rate * problem->penalty;
        trial->move[i] = (shrunk > 0 ? copysignf(shrunk, free) : 0) - weights[i];
    }
    multiply(problem, trial->move, trial->gradient_change);
    trial->length2 = trial->curvature = trial->change = 0;
    for (int i = 0; i < problem->count; i++) {
        double move = trial->move[i];
        trial->length2 += move * move;
        trial->curvature += move * trial->gradient_change[i];
        trial->change += move * (gradient[i] + trial->gradient_change[i] / 2) +
                         problem->penalty * (fabs(weights[i] + move) - fabsf(weights[i]));
    }
}

bool gn_lasso_solve(const gn_lasso *problem, int max_steps, float *weights, gn_error *error) {
    const int n = problem->count;
    float *gradient = gn_alloc(3 * (size_t)n, sizeof(float), error);
    if (!gradient)
        return false;
    multiply(problem, weights, gradient);
    for (int i = 0; i < n; i++)
        gradient[i] -= problem->right[i];
    step trial = {.move = gradient + n, .gradient_change = gradient + 2 * n};
    double curvature = 1, objective = 0, recent[HISTORY] = {0};
    for (int taken = 0; taken < max_steps && curvature < MAX_CURVATURE;) {
        double worst = objective, size2 = 0;
        for (int i = 0; i < HISTORY; i++)
            worst = fmax(worst, recent[i]);
        try_step(problem, weights, gradient, curvature, &trial);
        if (objective + trial.change > worst - SUFFICIENT_DECREASE / 2 * curvature * trial.length2) {
            curvature *= 2;
            continue;
        }
        for (int i = 0; i < n; i++) {
            weights[i] += trial.move[i];
            gradient[i] += trial.gradient_change[i];
            size2 += weights[i] * weights[i];
        }
        if (trial.length2 <= CONVERGED * size2)
            break;
        recent[taken++ % HISTORY] = objective += trial.change;
        /* This is Barzilai and Borwein's step size. */
        curvature = fmax(trial.curvature / trial.length2, MIN_CURVATURE);
    }
    free(gradient);
    return true;
}

/* Removes one unknown from a solution and from the inverse matrix, whose diagonal entry for it becomes 0. */
GN_VECTORISED static void drop(size_t n, size_t dropped, double *inverse, double *weights) {
    const double *pivot = inverse + dropped * n;
    for (size_t i = 0; i < n; i++) {
        double *row = inverse + i * n, factor = row[dropped] / pivot[dropped];
        if (i == dropped || row[i] == 0)
            continue;
        weights[i] -= factor * weights[dropped];
        for (size_t j = 0; j < n; j++)
            row[j] -= factor * pivot[j];
        row[dropped] = 0;
    }
    weights[dropped] = 0;
    memset(inverse + dropped * n, 0, n * sizeof *inverse);
}

/* Returns the remaining unknown whose removal raises the squared error least. */
static size_t cheapest_to_drop(size_t n, const double *inverse, const double *weights) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < n; i++)
        if (inverse[i * n + i] > 0 && weights[i] * weights[i] / inverse[i * n + i] < least) {
            least = weights[i] * weights[i] / inverse[i * n + i];
            best = i;
        }
    return best;
}

static double row_sum(size_t n, const double *row) {
    double sum = 0;
    for (size_t j = 0; j < n; j++)
        sum += row[j];
    return sum;
}

bool gn_prune_least_squares(int count, double *gram, const double *right, int kept, double sum,
                            double *weights, gn_error *error) {
    const size_t n = (size_t)count;
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', count, gram, count) ||
        LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', count, gram, count))
        return gn_fail(error, "the fit's equations have no single solution");
    double *inverse = gram;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            inverse[i * n + j] = inverse[j * n + i];
    for (size_t i = 0; i < n; i++) {
        weights[i] = 0;
        for (size_t j = 0; j < n; j++)
            weights[i] += inverse[i * n + j] * right[j];
    }
    for (int left = count; left > kept; left--)
        drop(n, cheapest_to_drop(n, inverse, weights), inverse, weights);

    /* A Lagrange multiplier makes the weights add up to `sum`. */
    double multiplier = (sum - row_sum(n, weights)) / row_sum(n * n, inverse);
    for (size_t i = 0; i < n; i++)
        weights[i] += multiplier * row_sum(n, inverse + i * n);
    return true;
}
