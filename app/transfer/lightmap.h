/* Bakes one transfer map: traces its sites, smooths the noise, and fills what is buried. */
#pragma once

#include "base/threads.h"
#include "transfer/paths.h"

bool gn_lightmap_bake(const gn_tracer *tracer, const gn_trace_options *options, const gn_atlas *atlas,
                      gn_progress progress, gn_transfer_map *map, gn_error *error);
