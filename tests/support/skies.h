/* A sky and a measured material to shade with, and the answer by brute force. */
#pragma once

#include "core/math/map.h"
#include "scene/reflect/brdf.h"

/* A blue gradient, a bright window, and brown ground. */
gn_map room_sky(int rows);

/* The sum over the texels within an angle of +Z, for a surface whose frame has its grain first. */
vec3s integrate_sky(const gn_map *sky, float reach_rad, const gn_brdf *brdf, mat3s frame, vec3s view);

/* Writes a MERL file of a Lambertian albedo plus a tinted BRDF. */
void write_merl(const char *path, vec3s matte, const gn_brdf *brdf, vec3s tint);
