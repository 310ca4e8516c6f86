/* A domain's Poisson kernel: the share of the solution at each pixel that comes from each place on the walls,
 * as Gaussians over (x, y, place). */
#pragma once

#include "core/operator/splatter.h"
#include "core/threads.h"
#include "operator/poisson/domain.h"

enum {
    GN_DEFAULT_POISSON_GAUSSIANS = 2000,
    GN_DEFAULT_POISSON_STEPS = 600,
    GN_MAX_POISSON_GAUSSIANS = 20000
};

/* Owns both. */
typedef struct {
    gn_domain domain;
    gn_planar_kernel gaussians; /* in pixels; a part's region is its room */
} gn_poisson_kernel;

void gn_poisson_kernel_free(gn_poisson_kernel *kernel);

/* Estimates it by random walks, and fits it. */
bool gn_poisson_kernel_fit(gn_poisson_kernel *kernel, int count, int steps, gn_progress progress,
                           gn_error *error);

/* Every so many pixels of a domain, in a canvas whose regions are its rooms. */
typedef struct {
    gn_canvas canvas;
    int left, top, spacing;
} gn_domain_grid;

/* Of the grid that a kernel is fitted on, which is also about the finest detail that it holds. */
int gn_poisson_spacing(const gn_domain *domain);

/* Free its canvas whether or not this succeeds. */
bool gn_domain_grid_init(gn_domain_grid *grid, const gn_domain *domain, int spacing, gn_error *error);

/* The domain's pixel at an index of the grid's canvas. */
void gn_domain_grid_pixel(const gn_domain_grid *grid, int index, int *x, int *y);

/* Adds the kernel's output to a picture on a grid. `values` has one for each of `count` cells from `first`
 * on, and none is negative. */
bool gn_poisson_draw(const gn_poisson_kernel *kernel, const gn_domain_grid *grid, int first, int count,
                     const vec3s *values, int channels, float *picture, gn_error *error);
