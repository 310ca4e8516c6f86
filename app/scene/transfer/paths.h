/* Path-traces the diffuse transfer of one point (Calian's thesis, section 4.4.3). Thread-safe. */
#pragma once

#include "scene/transfer/fixed_view.h"
#include "scene/transfer/tracer.h"
#include "scene/transfer/transfer.h"

/* Keeps the series finite on a white desk. */
#define GN_MAX_ECHO 0.9f

typedef struct {
    const gn_basis *basis;
    int paths;
    bool on_ground;            /* measure the change from an open desk */
    const gn_fixed_view *view; /* if set, paths start along its specular lobes */
} gn_trace_options;

/* Where a site's rays start. */
static inline vec3s gn_site_origin(const gn_site *site, bool on_ground) {
    return gn_along(site->position, site->face_normal, on_ground ? GN_RAY_LIFT : GN_SITE_LIFT);
}

/* A smooth normal aims some rays into the flat triangle. Mirroring them out keeps their energy. */
static inline vec3s gn_mirrored_out(vec3s direction, vec3s face_normal) {
    float rise = glms_vec3_dot(direction, face_normal);
    return gn_along(direction, face_normal, fabsf(rise) - rise);
}

/* Adds the site's transfer to a zeroed texel of gn_transfer_layout's planes. Returns false for a site
 * that is buried, where no light arrives. The same seed gives the same result. */
bool gn_tracer_transfer(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site,
                        uint64_t seed, float *texel);
