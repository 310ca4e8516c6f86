/* Fits a model's transfer with Gaussians, to a budget. */
#pragma once

#include "scene/transfer/tabulate.h"

typedef struct {
    int budget_bytes, paths, steps;
    const gn_fixed_view *view; /* may be NULL */
    gn_progress progress;
} gn_gaussian_options;

/* Free the result whether or not this succeeds. */
bool gn_gaussian_bake(const gn_tracer *tracer, const gn_atlas *surface, const gn_atlas *ground,
                      const gn_gaussian_options *options, gn_gaussian_transfer *transfer, gn_error *error);

/* One term with up to `count` Gaussians. Free the kernel whether or not this succeeds. */
bool gn_gaussian_bake_term(const gn_tabulator *tabulator, gn_term term, int count, int steps,
                           gn_progress progress, gn_planar_kernel *kernel, gn_error *error);
