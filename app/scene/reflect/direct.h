/* Filters a sky with an isotropic BRDF by direct integration, for lobes too narrow for ifd.h. Any thread may
 * start the filter, which uses all cores. */
#pragma once

#include "core/math/map.h"
#include "core/threads.h"
#include "scene/reflect/brdf.h"

/* Makes a map of the sky's size that holds, for each normal, the radiance reflected along that normal. The
 * caller frees `shaded`. Fails if `progress` cancels. */
bool gn_shade_directly(const gn_map *sky, const gn_brdf *brdf, gn_progress progress, gn_map *shaded,
                       gn_error *error);
