/* A light that is free of any frame's exposure, with all that was estimated together with it, so that the
 * estimates of many frames can be averaged. It is a plain value, and these functions keep no state. */
#pragma once

#include "light/observe/observation.h"

/* Radiances are relative to that of the open paper, which is measured far better than its albedo. */
typedef struct {
    gn_light light;
    vec3s coefficients[GN_MAX_BASIS];
    gn_unevenness unevenness;
    float paper_albedo, kernel_albedo;
    vec3s ground_albedo;
} gn_pooled_light;

/* Takes an observation's light, and returns the exposure that was divided out of it. */
vec3s gn_pooled_light_of(const gn_observation *seen, gn_pooled_light *pooled);

/* Gives an observation this light in an exposure. The caller applies the unevenness. */
void gn_pooled_light_show(const gn_pooled_light *pooled, vec3s exposure, gn_observation *seen);

/* Moves a light toward another by a share from 0 to 1. */
void gn_pooled_light_blend(gn_pooled_light *pooled, const gn_pooled_light *toward, float share);

/* Returns about the share of the desk's light that comes from elsewhere in one light than in the other. Lamps
 * that lie within `doubt_rad` of each other count as the same. */
float gn_pooled_light_distance(const gn_pooled_light *a, const gn_pooled_light *b, float doubt_rad);
