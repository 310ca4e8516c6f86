#include "core/math/minimise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <nlopt.h>

enum { REMEMBERED_STEPS = 16 };

/* Keeps the best point seen. NLopt gives up where rounding defeats its line search, and may then return a
 * worse point. */
typedef struct {
    const gn_minimisation *problem;
    double *best, best_cost, *scratch_gradient;
} search;

static double evaluate(unsigned count, const double *x, double *gradient, void *context) {
    search *work = context;
    double cost =
        work->problem->cost(work->problem->context, x, gradient ? gradient : work->scratch_gradient);
    if (cost < work->best_cost) {
        work->best_cost = cost;
        memcpy(work->best, x, count * sizeof *x);
    }
    return cost;
}

bool gn_minimise(const gn_minimisation *problem, double *x, double *cost, gn_error *error) {
    double *current = gn_alloc(2 * (size_t)problem->count, sizeof *current, error);
    nlopt_opt optimiser = nlopt_create(NLOPT_LD_LBFGS, (unsigned)problem->count);
    bool ok = current && optimiser;
    if (ok) {
        search work = {.problem = problem,
                       .best = x,
                       .best_cost = INFINITY,
                       .scratch_gradient = current + problem->count};
        for (int i = 0; i < problem->count; i++)
            current[i] = fmin(fmax(x[i], problem->low[i]), problem->high[i]);
        nlopt_set_min_objective(optimiser, evaluate, &work);
        nlopt_set_lower_bounds(optimiser, problem->low);
        nlopt_set_upper_bounds(optimiser, problem->high);
        nlopt_set_vector_storage(optimiser, REMEMBERED_STEPS);
        nlopt_set_maxeval(optimiser, problem->max_calls);
        ok = nlopt_optimize(optimiser, current, cost) != NLOPT_OUT_OF_MEMORY;
        *cost = work.best_cost;
    }
    nlopt_destroy(optimiser);
    free(current);
    return ok || gn_fail(error, "out of memory");
}
