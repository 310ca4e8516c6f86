/* Bakes gn_model's occlusion, on all cores. */
#pragma once

#include "base/threads.h"
#include "transfer/tracer.h"

/* Every site casts the same `rays` over the sphere, or those of them on its side, so the result has no noise.
 */
bool gn_occlusion_bake(const gn_tracer *tracer, const gn_atlas *atlas, int rays, gn_progress progress,
                       gn_image *occlusion, gn_error *error);
