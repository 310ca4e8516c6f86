/* Provides a sky and a measured material for shading tests, and the reference answer by brute force. */
#pragma once

#include "core/math/map.h"
#include "scene/reflect/brdf.h"

/* Returns a sky with a blue gradient, a bright window and brown ground. The caller frees it. */
gn_map room_sky(int rows);

/* Returns the radiance that a surface reflects toward `view`, summed over the texels within `reach_rad` of
 * +Z. The frame's first column is the tangent, and its third is the normal. */
vec3s integrate_sky(const gn_map *sky, float reach_rad, const gn_brdf *brdf, mat3s frame, vec3s view);

/* Writes a MERL file of a Lambertian albedo plus a tinted BRDF. */
void write_merl(const char *path, vec3s matte, const gn_brdf *brdf, vec3s tint);
