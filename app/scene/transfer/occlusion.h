/* A gn_model's occlusion. It is baked on all cores. */
#pragma once

#include "core/threads.h"
#include "scene/transfer/atlas.h"
#include "scene/transfer/tracer.h"
#include "scene/transfer/transfer.h"

/* Every site casts the same `rays` over the sphere, or those of them on its side, so the result has
 * no noise. */
bool gn_occlusion_bake(const gn_tracer *tracer, const gn_atlas *atlas, int rays, gn_progress progress,
                       gn_image *occlusion, gn_error *error);

/* The mean albedo of the parts of a model that one texel of its surface sees. Returns false if it
 * sees none. */
bool gn_occlusion_albedo(const gn_image *occlusion, int x, int y, vec3s *albedo);
