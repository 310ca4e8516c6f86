/* Finds a local minimum of a smooth function within bounds, by NLopt's L-BFGS. Thread-safe. */
#pragma once

#include "core/error.h"

typedef struct {
    int count; /* Number of unknowns. */
    /* Returns the cost at x, and sets every element of the gradient. */
    double (*cost)(void *context, const double *x, double *gradient);
    void *context;
    const double *low, *high; /* Bounds of each unknown. The arrays are borrowed. */
    int max_calls;            /* Limit on the number of calls of `cost`. */
} gn_minimisation;

/* Replaces x with the best point found from it, and writes that point's cost. Fails only when memory runs
 * out. */
bool gn_minimise(const gn_minimisation *problem, double *x, double *cost, gn_error *error);
