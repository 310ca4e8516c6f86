/* Casts rays at a model that stands on an infinite desk, in the model frame. A tracer is read-only once made,
 * so threads may share it. */
#pragma once

#include "core/geometry/raycast.h"

/* Rays start this far off a surface, in model lengths, to avoid self-intersection. A site's larger offset
 * clears the tiny folds that simplification leaves. */
#define GN_RAY_LIFT 5e-5f
#define GN_SITE_LIFT (8 * GN_RAY_LIFT)

typedef struct {
    const gn_mesh *mesh; /* The mesh is borrowed, and must outlive the tracer. The tracer owns the rest. */
    gn_raycaster *raycaster;
    gn_box bounds;
    /* Entry 0 is white, for a miss. Entry 1 + t is the albedo of triangle t, or negative if it must be looked
     * up at the hit. */
    vec3s *albedos;
} gn_tracer;

/* Builds a tracer. Free it whether or not this succeeds. */
bool gn_tracer_init(gn_tracer *tracer, const gn_mesh *mesh, gn_error *error);
void gn_tracer_free(gn_tracer *tracer);

/* Returns whether a ray is stopped within `reach`. It passes holes, and see-through surfaces by a chance that
 * depends only on the ray. The direct transfer is grey, so it cannot keep their tint. */
bool gn_tracer_blocks(const gn_tracer *tracer, gn_ray ray, float reach);

/* Finds where each ray of a batch is stopped, as far as the desk. A ray that misses the model gets an albedo
 * of 1 and the distance to the desk, which is infinite if the ray reaches the sky. */
void gn_tracer_cast(const gn_tracer *tracer, gn_ray_batch *rays, gn_batch_vectors *albedos);
