/* Sums of Gaussians, as functions and as the kernels of integral operators. */
#pragma once

#include "core/error.h"
#include "core/math/sampling.h"
#include "core/operator/gaussian.h"

enum { GN_MAX_MIXTURE = 1 << 20, GN_MAX_MERGED = 8192 };

/* Owns its parts, which have equal dimensions. Zeroed, it is empty; so it is with a count of 0, which keeps
 * its room. */
typedef struct {
    int count, capacity;
    gn_gaussian *parts;
} gn_mixture;

void gn_mixture_free(gn_mixture *mixture);

/* Fails beyond GN_MAX_MIXTURE parts. */
bool gn_mixture_add(gn_mixture *mixture, const gn_gaussian *part, gn_error *error);

void gn_mixture_value(const gn_mixture *mixture, const double *point, double value[3]);

/* Each of these adds to `sum`, which is neither of the others, the gn_gaussian_ function of its name for
 * every pair of parts. With `cull`, the pairs that do not overlap are left out. */
bool gn_mixture_contract(const gn_mixture *a, const gn_mixture *b, int shared, bool cull, gn_mixture *sum,
                         gn_error *error);
bool gn_mixture_multiply(const gn_mixture *a, int first, const gn_mixture *factor, bool cull, gn_mixture *sum,
                         gn_error *error);

/* Keeps at most `count` parts, drawn by their `worth` and scaled so that the expected function is unchanged
 * (the paper's equation 20). The draws are evenly spaced along the first dimension. gn_gaussian_mass is a
 * usual worth; any must be positive for a part that is not zero. */
bool gn_mixture_sample(gn_mixture *mixture, int count, double (*worth)(const gn_gaussian *part),
                       gn_random *random, gn_error *error);

/* Merges the pair that loses least, until `count` parts are left or no two have the same signs. It takes up
 * to GN_MAX_MERGED parts. */
bool gn_mixture_merge(gn_mixture *mixture, int count, gn_error *error);
