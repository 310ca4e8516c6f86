/* Filters a sky with an isotropic BRDF by direct integration, for lobes too narrow for scene/reflect/ifd.h.
 */
#pragma once

#include "core/math/map.h"
#include "core/threads.h"
#include "scene/reflect/brdf.h"

/* Allocates a map of the sky's size: for each normal, the radiance that leaves along it. */
bool gn_shade_directly(const gn_map *sky, const gn_brdf *brdf, gn_progress progress, gn_map *shaded,
                       gn_error *error);
