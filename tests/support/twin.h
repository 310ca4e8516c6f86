/* The CPU twin of shaders/relight/relight.frag, and lights to try it with. */
#pragma once

#include "light/light.h"
#include "scene/model/model.h"

/* An even sky, and a round light 25 degrees in radius that adds `lamp` radiance. */
void make_light(gn_light *light, vec3s sky, vec3s direction, vec3s lamp);

typedef struct {
    const gn_model *model;
    vec3s coefficients[GN_MAX_BASIS];
    vec3s desk_shade, desk_albedo, desk_gain;
} twin;

twin twin_of(const gn_model *model, const gn_light *light, vec3s desk_albedo);

/* The radiance of a white surface where a ray, in the model frame, meets the model. */
vec3s twin_surface_shade(const twin *lit, vec3s origin, vec3s direction);

/* The desk's light with the model over its light without, at a position in the model frame. */
vec3s twin_ground_ratio(const twin *lit, vec2s position);
