/* Laplace's equation with given boundary values, and the reverse. Every picture has the domain's size, and
 * its channels are solved each by itself. */
#pragma once

#include "operator/poisson/kernel.h"

/* These two replace the values inside with the solution. */
bool gn_poisson_solve(const gn_poisson_kernel *kernel, const gn_map *values, gn_error *error);
bool gn_poisson_solve_by_walks(const gn_domain *domain, int walks, const gn_map *values, gn_progress progress,
                               gn_error *error);

/* Replaces the values just outside with those whose solution best matches the values inside, where `known` is
 * white or NULL. What that leaves open is made smooth along the walls. */
bool gn_poisson_invert(const gn_poisson_kernel *kernel, const gn_map *known, const gn_map *values,
                       gn_error *error);
