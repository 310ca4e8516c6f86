/* Bakes one transfer map: traces its sites, smooths the noise, and fills what is buried. */
#pragma once

#include "core/threads.h"
#include "scene/transfer/paths.h"

/* `traced` may be NULL. It gets whether each site is in use and not buried. */
bool gn_lightmap_bake(const gn_tracer *tracer, const gn_trace_options *options, const gn_atlas *atlas,
                      gn_progress progress, gn_transfer_map *map, bool *traced, gn_error *error);
