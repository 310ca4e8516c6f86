/* The specular reflection of everyday surfaces, such as paper, toner, plastic and varnish. All have an index
 * of refraction near 1.5, so they differ only in roughness. shaders/composite/sheen.glsl is the twin of
 * gn_sheen. These functions keep no state. */
#pragma once

#include "core/math/vec.h"

/* The vectors have unit length, and point away from the surface. */
typedef struct {
    vec3s normal, to_eye, to_light;
    float roughness;  /* Perceptual roughness, whose square is GGX's alpha. */
    float spread_rad; /* The light's size, which widens the highlight. */
} gn_sheen_geometry;

typedef struct {
    float albedo; /* A matte surface would need this albedo to look as bright. It is pi times the BRDF. */
    vec3s by_direction; /* The albedo's gradient as the light moves. */
    float by_roughness;
} gn_sheen_value;

/* Returns Schlick's approximation of the Fresnel reflectance. */
static inline float gn_fresnel(float cosine) {
    const float rest = 1 - cosine, squared = rest * rest;
    return 0.04f + 0.96f * squared * squared * rest;
}

/* Returns Smith's masking over four times both cosines, as Hammon approximates it ("PBR Diffuse Lighting for
 * GGX+Smith Microsurfaces", 2017). */
static inline float gn_sheen_visibility(float light_cosine, float eye_cosine, float alpha) {
    const float lit = glm_max(light_cosine, 0.05f), seen = glm_max(eye_cosine, 0.05f);
    return 0.5f / (2 * lit * seen + alpha * (lit + seen - 2 * lit * seen));
}

/* Evaluates GGX (Walter et al., 2007). The derivatives are those of the facets' distribution alone. */
static inline gn_sheen_value gn_sheen(gn_sheen_geometry at) {
    const vec3s sum = glms_vec3_add(at.to_eye, at.to_light);
    const float length = glms_vec3_norm(sum) + 1e-6f, cosine = glms_vec3_dot(at.normal, sum) / length,
                alpha = at.roughness * at.roughness,
                width = alpha * alpha + at.spread_rad * at.spread_rad / 2,
                distance = cosine * cosine * (width - 1) + 1,
                masking = gn_sheen_visibility(glms_vec3_dot(at.normal, at.to_light),
                                              glms_vec3_dot(at.normal, at.to_eye), alpha),
                albedo = gn_fresnel(length / 2) * masking * width / (distance * distance);
    return (gn_sheen_value){
        .albedo = albedo,
        .by_direction = glms_vec3_scale(gn_along(at.normal, sum, -cosine / length),
                                        4 * albedo * cosine * (1 - width) / (distance * length)),
        .by_roughness = albedo * (1 / width - 2 * cosine * cosine / distance) * 4 * alpha * at.roughness};
}
