/* The specular lobes of a model that is seen from one fixed eye, which lets its gloss be baked. Positions and
 * directions are in the model frame. Thread-safe. */
#pragma once

#include "scene/reflect/paint.h"
#include "scene/transfer/atlas.h"

/* Returns the eye's position for an azimuth, anticlockwise from -Y, and an elevation above the desk. */
vec3s gn_fixed_eye(vec2s angles_deg);

/* Inverts gn_fixed_eye, and returns degrees. */
vec2s gn_fixed_view_angles(vec3s eye);

/* Returns the weight of the baked gloss when it is seen from `eye`. The weight is 1 within 8 degrees of
 * `baked_eye`, and falls smoothly to 0 at 16 degrees. */
float gn_fixed_view_share(vec3s baked_eye, vec3s eye);

/* Returns whether a material's gloss can be baked: it must be one isotropic GGX lobe, rough enough for a
 * lightmap, with no normal map. `material` must already have the paint applied. */
bool gn_can_bake_gloss(const gn_material *material, const gn_paint *paint);

typedef struct {
    const gn_mesh *mesh; /* The mesh is borrowed. */
    gn_paint paint;
    vec3s eye;
} gn_fixed_view;

typedef struct {
    gn_brdf brdf;
    mat3s frame; /* The site's shading frame, with the normal in the third column. */
    vec3s view;  /* The unit direction to the eye, in the shading frame. */
    float gain;  /* The factor that normalises the lobe's integral to 1. */
} gn_site_lobe;

/* Finds a site's lobe. Returns false if its material fails gn_can_bake_gloss, or if it faces well away from
 * the eye. */
bool gn_site_lobe_of(const gn_fixed_view *view, const gn_site *site, gn_site_lobe *lobe);

/* Returns the normalised lobe's density in a direction, per steradian. */
float gn_site_lobe_density(const gn_site_lobe *lobe, vec3s direction);

/* Draws a sample as gn_brdf_sample does, but in the model frame. The weights of all `count` samples sum to
 * about 1. */
float gn_site_lobe_sample(const gn_site_lobe *lobe, int index, int count, vec3s *direction);
