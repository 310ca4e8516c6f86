/* Path-traces the diffuse transfer of one point, for a model that stands on an endless desk
 * (Calian's thesis, section 4.4.3). Read-only once made, so threads may share it. */
#pragma once

#include "geometry/raycast.h"
#include "transfer/atlas.h"
#include "transfer/model.h"

/* In the model frame, where the longest side is 1. */
#define GN_RAY_LIFT 5e-5f
#define GN_SITE_LIFT (8 * GN_RAY_LIFT) /* clears the tiny folds that simplifying leaves */

/* Keeps the series finite on a white desk. */
#define GN_MAX_ECHO 0.9f

typedef struct {
    const gn_mesh *mesh; /* borrowed */
    gn_raycaster *raycaster;
    gn_box bounds;
} gn_tracer;

bool gn_tracer_init(gn_tracer *tracer, const gn_mesh *mesh, gn_error *error);
void gn_tracer_free(gn_tracer *tracer);

/* The first hit within `reach` that is not a cut-out hole, and its albedo. */
bool gn_tracer_hit(const gn_tracer *tracer, gn_ray ray, float reach, gn_hit *hit, vec3s *albedo);

typedef struct {
    const gn_basis *basis;
    int paths;
    bool on_ground; /* measure the change from an open desk */
} gn_trace_options;

/* Adds the site's transfer to a zeroed texel of gn_transfer_layout's planes. Returns false for a site
 * that is buried, where no light arrives. The same seed gives the same result. */
bool gn_tracer_transfer(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site,
                        uint64_t seed, float *texel);
