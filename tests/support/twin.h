/* Computes on the CPU what shaders/relight/relight.frag computes, and makes lights to compare the two with.
 * Call it on the test's own thread. */
#pragma once

#include "light/light.h"
#include "scene/model/model.h"

/* Makes a uniform sky, with a round lamp 25 degrees in radius that adds the radiance `lamp`. */
void make_light(gn_light *light, vec3s sky, vec3s direction, vec3s lamp);

/* A twin is a model under one light. It borrows the model. */
typedef struct {
    const gn_model *model;
    vec3s coefficients[GN_MAX_BASIS]; /* The light in the model's basis. */
    vec3s desk_shade, desk_albedo;
    vec3s desk_gain; /* The open desk's true shade over its shade in the coarse basis. */
} twin;

twin twin_of(const gn_model *model, const gn_light *light, vec3s desk_albedo);

/* Returns the radiance of a white surface where a ray, in the model frame, hits the model. */
vec3s twin_surface_shade(const twin *lit, vec3s origin, vec3s direction);

/* Returns the ratio of the desk's light with the model to its light without, at a position in the model
 * frame. */
vec3s twin_ground_ratio(const twin *lit, vec2s position);
