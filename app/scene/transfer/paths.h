/* Path-traces the diffuse transfer of one point (Calian's thesis, section 4.4.3). Thread-safe. */
#pragma once

#include "scene/transfer/fixed_view.h"
#include "scene/transfer/tracer.h"
#include "scene/transfer/transfer.h"

/* This limit on the echo keeps the series of desk bounces finite on a white desk. */
#define GN_MAX_ECHO 0.9f

/* The pointers are borrowed, and the options have no defaults. */
typedef struct {
    const gn_basis *basis;
    int paths;                 /* The number of light paths for each site. */
    bool on_ground;            /* The sites lie on the desk, and record the change from an open desk. */
    const gn_fixed_view *view; /* If not NULL, paths start along this view's specular lobes. */
} gn_trace_options;

/* Returns the origin of a site's rays, which is offset to avoid self-intersection. */
static inline vec3s gn_site_origin(const gn_site *site, bool on_ground) {
    return gn_along(site->position, site->face_normal, on_ground ? GN_RAY_LIFT : GN_SITE_LIFT);
}

/* Reflects a direction that points into a triangle to its front side. A shading normal aims some rays inward,
 * and reflecting them keeps their energy. */
static inline vec3s gn_mirrored_out(vec3s direction, vec3s face_normal) {
    float rise = glms_vec3_dot(direction, face_normal);
    return gn_along(direction, face_normal, fabsf(rise) - rise);
}

/* Adds the site's transfer to a zeroed texel, laid out by gn_transfer_layout. Returns false if no light
 * reaches the site, or if it has no lobe for the view. The same seed gives the same result. */
bool gn_tracer_transfer(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site,
                        uint64_t seed, float *texel);
