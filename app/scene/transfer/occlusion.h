/* Bakes and reads the directional occlusion of a gn_transfer, which transfer.h describes. Thread-safe. */
#pragma once

#include "core/threads.h"
#include "scene/transfer/atlas.h"
#include "scene/transfer/tracer.h"
#include "scene/transfer/transfer.h"

/* Bakes the occlusion on all cores. Every site uses the same `rays` directions over the sphere, less those
 * behind it, so the result has no noise. The caller frees the image. */
bool gn_occlusion_bake(const gn_tracer *tracer, const gn_atlas *atlas, int rays, gn_progress progress,
                       gn_image *occlusion, gn_error *error);

/* Finds the mean albedo of the parts of the model that surface texel (x, y) sees. Returns false, and leaves
 * `albedo` unchanged, if it sees too little of the model. */
bool gn_occlusion_albedo(const gn_image *occlusion, int x, int y, vec3s *albedo);
