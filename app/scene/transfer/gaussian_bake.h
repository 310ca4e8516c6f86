/* Fits a model's transfer with Gaussians, within a budget of bytes. The method is that of Lu et al.,
 * "Gaussian Integral Linear Operators for Precomputed Graphics". Thread-safe. */
#pragma once

#include "scene/transfer/tabulate.h"

/* These options have no defaults. */
typedef struct {
    int budget_bytes; /* The limit on gn_gaussian_transfer_bytes. */
    int paths;        /* The number of light paths for each texel. */
    int steps; /* The optimiser's steps for a direct term. The other terms take three quarters as many. */
    const gn_fixed_view *view; /* The view to bake the gloss for, borrowed, or NULL for no gloss. */
    gn_progress progress;
} gn_gaussian_options;

/* Traces and fits every term of every map. Free the transfer whether or not this succeeds. */
bool gn_gaussian_bake(const gn_tracer *tracer, const gn_atlas *surface, const gn_atlas *ground,
                      const gn_gaussian_options *options, gn_gaussian_transfer *transfer, gn_error *error);

/* Tabulates one term and fits it with up to `count` Gaussians. Free the kernel whether or not this
 * succeeds. */
bool gn_gaussian_bake_term(const gn_tabulator *tabulator, gn_term term, int count, int steps,
                           gn_progress progress, gn_planar_kernel *kernel, gn_error *error);
