/* Casts rays at a model that stands on an endless desk. Read-only once made, so threads may share it. */
#pragma once

#include "core/geometry/raycast.h"

/* In the model frame, where the longest side is 1. */
#define GN_RAY_LIFT 5e-5f
#define GN_SITE_LIFT (8 * GN_RAY_LIFT) /* clears the tiny folds that simplifying leaves */

typedef struct {
    const gn_mesh *mesh; /* borrowed */
    gn_raycaster *raycaster;
    gn_box bounds;
    vec3s *albedos; /* 1 for a miss, and then each triangle's; negative where it varies */
} gn_tracer;

/* Free it whether or not this succeeds. */
bool gn_tracer_init(gn_tracer *tracer, const gn_mesh *mesh, gn_error *error);
void gn_tracer_free(gn_tracer *tracer);

/* The first hit within `reach` that is not a cut-out hole, and its albedo. */
bool gn_tracer_hit(const gn_tracer *tracer, gn_ray ray, float reach, gn_hit *hit, vec3s *albedo);

/* The same for each ray of a batch, as far as the desk. One that misses the model has an albedo of 1,
 * and the distance to the desk, which is infinite if it reaches the sky. */
void gn_tracer_cast(const gn_tracer *tracer, gn_ray_batch *rays, gn_batch_vectors *albedos);
