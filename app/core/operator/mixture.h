/* Sums of Gaussians, as functions and as the kernels of integral operators. Threads may share a mixture while
 * none changes it. */
#pragma once

#include "core/error.h"
#include "core/math/sampling.h"
#include "core/operator/gaussian.h"

enum { GN_MAX_MIXTURE = 1 << 20, GN_MAX_MERGED = 8192 };

/* A mixture owns its parts, which all have the same dimensions. A zeroed mixture is empty. Setting `count` to
 * 0 empties a mixture and keeps its memory. */
typedef struct {
    int count, capacity;
    gn_gaussian *parts;
} gn_mixture;

void gn_mixture_free(gn_mixture *mixture);

/* Appends a copy of a part. Fails beyond GN_MAX_MIXTURE parts, or when memory runs out. */
bool gn_mixture_add(gn_mixture *mixture, const gn_gaussian *part, gn_error *error);

void gn_mixture_value(const gn_mixture *mixture, const double *point, double value[3]);

/* These two functions append gn_gaussian_contract or gn_gaussian_multiply of every pair of parts to `sum`,
 * which must not be an operand. With `cull`, pairs that do not overlap are left out. Both fail as
 * gn_mixture_add does. */
bool gn_mixture_contract(const gn_mixture *a, const gn_mixture *b, int shared, bool cull, gn_mixture *sum,
                         gn_error *error);
bool gn_mixture_multiply(const gn_mixture *a, int first, const gn_mixture *factor, bool cull, gn_mixture *sum,
                         gn_error *error);

/* Keeps at most `count` parts, drawn in proportion to their importance and scaled so that the expected
 * function is unchanged (equation 20 of the paper in core/operator/gaussian.h). The draws are stratified
 * along the first dimension. `importance`, usually gn_gaussian_mass, must be positive for any part that is
 * not zero. Fails only when memory runs out. */
bool gn_mixture_sample(gn_mixture *mixture, int count, double (*importance)(const gn_gaussian *part),
                       gn_random *random, gn_error *error);

/* Repeatedly merges the pair that changes the mixture least, until `count` parts are left or no two have the
 * same signs. Fails for more than GN_MAX_MERGED parts. */
bool gn_mixture_merge(gn_mixture *mixture, int count, gn_error *error);
