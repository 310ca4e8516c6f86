/* Finds a local minimum of a smooth function within bounds, by NLopt's L-BFGS. Thread-safe. */
#pragma once

#include "core/error.h"

typedef struct {
    int count;
    double (*cost)(void *context, const double *x, double *slopes); /* sets every slope */
    void *context;
    const double *low, *high;
    int max_calls;
} gn_minimisation;

/* Improves x, and gives its cost. It fails only for want of memory. */
bool gn_minimise(const gn_minimisation *problem, double *x, double *cost, gn_error *error);
