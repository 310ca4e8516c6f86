/* How a surface reflects. Directions have unit length and point away from it, +Z is its normal, and an
 * anisotropic surface is roughest along X. All but the measured are white. */
#pragma once

#include "scene/reflect/merl.h"

typedef enum {
    GN_BRDF_LAMBERT,
    GN_BRDF_PHONG, /* (exponent + 2) / (2 pi) cos^exponent, about the mirror direction */
    GN_BRDF_GGX,   /* glTF's specular lobe with a Fresnel term of 1: one bounce, height-correlated */
    GN_BRDF_MEASURED
} gn_brdf_kind;

/* Zeroed, it is Lambert's. Threads may share it. */
typedef struct {
    gn_brdf_kind kind;
    float exponent;
    vec2s alpha;   /* GGX's widths; for the others, once opened, those of the most similar GGX */
    gn_merl *merl; /* owned */
    vec3s matte;   /* the albedo of a Lambertian part that is left out */
} gn_brdf;

#define GN_BRDF_NAMES "lambert, phong:EXPONENT, ggx:ROUGHNESS or a MERL FILE.binary"
#define GN_SMOOTHEST_ALPHA 1e-3f

/* Whether it is meant as one of GN_BRDF_NAMES. */
bool gn_is_brdf_name(const char *name);

/* Finds only the kind and the number in the name, and reads no file. */
bool gn_brdf_parse(const char *name, gn_brdf *brdf, gn_error *error);

bool gn_brdf_open(const char *name, gn_brdf *brdf, gn_error *error);
void gn_brdf_free(gn_brdf *brdf);

/* As in glTF and KHR_materials_anisotropy; both run from 0 to 1. */
gn_brdf gn_brdf_ggx(float roughness, float anisotropy);

/* Moves a measured BRDF's Lambertian part into `matte`, and leaves its gloss. */
void gn_brdf_split_matte(gn_brdf *brdf);

/* In 1/sr, without the cosine. */
vec3s gn_brdf_eval(const gn_brdf *brdf, vec3s view, vec3s light);

/* One of `count` nodes of a quadrature: the reflected radiance is the sum of each weight times the radiance
 * from its direction. Returns the weight. */
vec3s gn_brdf_node(const gn_brdf *brdf, vec3s view, int index, int count, vec3s *light);

/* The sum of those weights. */
vec3s gn_brdf_albedo(const gn_brdf *brdf, vec3s view);

static inline vec3s gn_mirrored(vec3s view, vec3s normal) {
    return gn_along(glms_vec3_negate(view), normal, 2 * glms_vec3_dot(view, normal));
}
