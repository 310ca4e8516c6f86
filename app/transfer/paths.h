/* Path-traces the diffuse transfer of one point (Calian's thesis, section 4.4.3). Thread-safe. */
#pragma once

#include "transfer/atlas.h"
#include "transfer/model.h"
#include "transfer/tracer.h"

/* Keeps the series finite on a white desk. */
#define GN_MAX_ECHO 0.9f

typedef struct {
    const gn_basis *basis;
    int paths;
    bool on_ground; /* measure the change from an open desk */
} gn_trace_options;

/* Adds the site's transfer to a zeroed texel of gn_transfer_layout's planes. Returns false for a site
 * that is buried, where no light arrives. The same seed gives the same result. */
bool gn_tracer_transfer(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site,
                        uint64_t seed, float *texel);
