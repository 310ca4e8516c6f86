/* Splits a polygon, which may be concave, into triangles by ear clipping (Meisters, "Polygons Have Ears").
 * Thread-safe. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "core/math/vec.h"

/* Beyond this many corners, clipping the ears of a concave polygon would take too long. */
enum { GN_MAX_CONCAVE_CORNERS = 20000 };

/* Writes three indices into `corners` for each of count - 2 triangles, which wind as the polygon does. The
 * polygon has at least three corners, and need not be quite flat. It may touch itself, as where a cut leads
 * to a hole. A convex one becomes a fan around its first corner. */
bool gn_triangulate(const vec3s *corners, int count, uint32_t *triangles, gn_error *error);
