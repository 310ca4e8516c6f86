/* Bakes one transfer map on all cores: traces its sites, filters out the noise, and dilates the result into
 * buried and unused texels. A site is buried if no light can reach it. Thread-safe. */
#pragma once

#include "core/threads.h"
#include "scene/transfer/paths.h"

/* The caller frees map->halves whether or not this succeeds. Unless `traced` is NULL, it receives a flag for
 * each site, which is true if the site is in use and not buried. */
bool gn_lightmap_bake(const gn_tracer *tracer, const gn_trace_options *options, const gn_atlas *atlas,
                      gn_progress progress, gn_transfer_map *map, bool *traced, gn_error *error);
