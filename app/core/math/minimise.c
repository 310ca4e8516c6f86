#include "core/math/minimise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <nlopt.h>

enum { REMEMBERED_STEPS = 16 };

/* NLopt gives up where rounding defeats its line search, and may then return a point that is not its best. */
typedef struct {
    const gn_minimisation *problem;
    double *best, least, *unwanted_slopes;
} search;

static double evaluate(unsigned count, const double *x, double *slopes, void *context) {
    search *work = context;
    double cost = work->problem->cost(work->problem->context, x, slopes ? slopes : work->unwanted_slopes);
    if (cost < work->least) {
        work->least = cost;
        memcpy(work->best, x, count * sizeof *x);
    }
    return cost;
}

bool gn_minimise(const gn_minimisation *problem, double *x, double *cost, gn_error *error) {
    double *moving = gn_alloc(2 * (size_t)problem->count, sizeof *moving, error);
    nlopt_opt optimiser = nlopt_create(NLOPT_LD_LBFGS, (unsigned)problem->count);
    bool ok = moving && optimiser;
    if (ok) {
        search work = {problem, x, INFINITY, moving + problem->count};
        for (int i = 0; i < problem->count; i++)
            moving[i] = fmin(fmax(x[i], problem->low[i]), problem->high[i]);
        nlopt_set_min_objective(optimiser, evaluate, &work);
        nlopt_set_lower_bounds(optimiser, problem->low);
        nlopt_set_upper_bounds(optimiser, problem->high);
        nlopt_set_vector_storage(optimiser, REMEMBERED_STEPS);
        nlopt_set_maxeval(optimiser, problem->max_calls);
        ok = nlopt_optimize(optimiser, moving, cost) != NLOPT_OUT_OF_MEMORY;
        *cost = work.least;
    }
    nlopt_destroy(optimiser);
    free(moving);
    return ok || gn_fail(error, "out of memory");
}
