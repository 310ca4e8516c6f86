/* A domain's Poisson kernel: the weight of each place on the walls in the solution at each pixel, as
 * Gaussians over (x, y, place). See Lu and others, "Gaussian Integral Linear Operators for Precomputed
 * Graphics", section 5.1. Threads may share a kernel once it is fitted.
 *
 * The kernel is fitted to 768 walks on spheres from each point of a grid. Dividing by the solution for a
 * boundary of ones makes constants exact. Unlike the paper, Gnomon then relaxes a band along the walls,
 * because Gaussians leak through thin ones, and solves the inverse problem by linear least squares. */
#pragma once

#include "core/operator/splatter.h"
#include "core/threads.h"
#include "operator/poisson/domain.h"

enum {
    GN_DEFAULT_POISSON_GAUSSIANS = 2000,
    GN_DEFAULT_POISSON_STEPS = 600,
    GN_MAX_POISSON_GAUSSIANS = 20000
};

/* A kernel owns its domain and its Gaussians. */
typedef struct {
    gn_domain domain;
    /* Positions are in pixels, and a part's region is its connected component. */
    gn_planar_kernel gaussians;
} gn_poisson_kernel;

void gn_poisson_kernel_free(gn_poisson_kernel *kernel);

/* Estimates the kernel of kernel->domain by random walks, and fits `count` Gaussians to it in `steps` steps.
 * Fails if `progress` cancels. */
bool gn_poisson_kernel_fit(gn_poisson_kernel *kernel, int count, int steps, gn_progress progress,
                           gn_error *error);

/* A domain sampled at every `spacing` pixels from (left, top), in a canvas whose regions are the connected
 * components. */
typedef struct {
    gn_canvas canvas;
    int left, top, spacing;
} gn_domain_grid;

/* Returns the spacing, in pixels, of the grid that a kernel is fitted on. That is also about the finest
 * detail that the kernel holds. */
int gn_poisson_spacing(const gn_domain *domain);

/* Free the grid's canvas whether or not this succeeds. */
bool gn_domain_grid_init(gn_domain_grid *grid, const gn_domain *domain, int spacing, gn_error *error);

/* Finds the domain's pixel at an index of the grid's canvas. */
void gn_domain_grid_pixel(const gn_domain_grid *grid, int index, int *x, int *y);

/* Adds the kernel's output to a picture on a grid. `values` holds the boundary values of `count` cells from
 * `first` on, and none may be negative. */
bool gn_poisson_draw(const gn_poisson_kernel *kernel, const gn_domain_grid *grid, int first, int count,
                     const vec3s *values, int channels, float *picture, gn_error *error);
