/* Turns OpenEXR's cube maps into latitude-longitude maps. Thread-safe.
 *
 * A cube is a column of six square faces: +X, -X, +Y, -Y, +Z and -Z, with Y up (see ImfEnvmap.h). The
 * outermost texels of a face have their centres on the cube's edges. */
#pragma once

#include "core/math/map.h"

/* Allocates a map that is four faces wide, and turned as OpenEXR's own latitude-longitude maps are. The
 * caller frees it, even after failure. */
bool gn_map_from_cube(const gn_map *cube, gn_map *map, gn_error *error);
