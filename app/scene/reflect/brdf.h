/* BRDFs, analytic and measured. Directions have unit length and point away from the surface, whose normal is
 * +Z. An anisotropic surface is roughest along X. All but measured BRDFs are white. Threads may share a BRDF
 * once it is set up. */
#pragma once

#include "scene/reflect/merl.h"

typedef enum {
    GN_BRDF_LAMBERT,
    GN_BRDF_PHONG, /* The lobe (exponent + 2) / (2 pi) cos^exponent, about the mirror direction. */
    GN_BRDF_GGX,   /* The specular lobe of glTF: single scattering, height-correlated, Fresnel term 1. */
    GN_BRDF_MEASURED
} gn_brdf_kind;

/* A zeroed BRDF is Lambertian. */
typedef struct {
    gn_brdf_kind kind;
    float exponent; /* Phong's exponent. */
    /* GGX widths along X and Y. For other kinds, gn_brdf_open sets those of the most similar GGX lobe. */
    vec2s alpha;
    gn_merl *merl; /* Owned samples of a measured BRDF, or NULL. */
    vec3s matte;   /* Albedo of the Lambertian part that gn_brdf_split_matte took out. */
} gn_brdf;

#define GN_BRDF_NAMES "lambert, phong:EXPONENT, ggx:ROUGHNESS or a MERL FILE.binary"
#define GN_SMOOTHEST_ALPHA 1e-3f

/* Returns whether the name has the form of one of GN_BRDF_NAMES, even if its number is invalid. */
bool gn_is_brdf_name(const char *name);

/* Parses the kind and the number in a name. Reads no file, so a measured BRDF cannot be evaluated yet. */
bool gn_brdf_parse(const char *name, gn_brdf *brdf, gn_error *error);

/* Parses a name, and reads the file if it names one. Release the BRDF with gn_brdf_free. */
bool gn_brdf_open(const char *name, gn_brdf *brdf, gn_error *error);
void gn_brdf_free(gn_brdf *brdf);

/* Both parameters run from 0 to 1, and mean what they do in glTF and KHR_materials_anisotropy. */
gn_brdf gn_brdf_ggx(float roughness, float anisotropy);

/* Moves a measured BRDF's Lambertian part into `matte`, and leaves its gloss. */
void gn_brdf_split_matte(gn_brdf *brdf);

/* Returns the BRDF in 1/sr, without the cosine factor. It is 0 below the horizon. */
vec3s gn_brdf_eval(const gn_brdf *brdf, vec3s view, vec3s light);

/* Draws sample `index` of `count` deterministic importance samples: sets `light` to its direction, and
 * returns its weight. The reflected radiance is the sum of each weight times the radiance from its
 * direction. */
vec3s gn_brdf_sample(const gn_brdf *brdf, vec3s view, int index, int count, vec3s *light);

/* Returns the directional albedo: the fraction of uniform light that is reflected toward `view`. */
vec3s gn_brdf_albedo(const gn_brdf *brdf, vec3s view);

static inline vec3s gn_mirrored(vec3s view, vec3s normal) {
    return gn_along(glms_vec3_negate(view), normal, 2 * glms_vec3_dot(view, normal));
}
