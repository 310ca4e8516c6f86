/* Solves Laplace's equation from boundary values, and recovers boundary values from a solution. Every picture
 * has the domain's size, and each channel is solved by itself. Any thread may call these functions. */
#pragma once

#include "operator/poisson/kernel.h"

/* Both solvers read the boundary from `values`, and replace its pixels inside the domain with the solution.
 * The second needs no kernel, and averages `walks` random walks from each pixel. */
bool gn_poisson_solve(const gn_poisson_kernel *kernel, const gn_map *values, gn_error *error);
bool gn_poisson_solve_by_walks(const gn_domain *domain, int walks, const gn_map *values, gn_progress progress,
                               gn_error *error);

/* Replaces the boundary in `values` with the one whose solution best matches the pixels inside. Only pixels
 * that are white in `known` count, or all if it is NULL. Whatever they leave undetermined is made smooth
 * along the walls. */
bool gn_poisson_invert(const gn_poisson_kernel *kernel, const gn_map *known, const gn_map *values,
                       gn_error *error);
