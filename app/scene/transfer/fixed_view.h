/* The specular lobes of a model that is seen from one place. Thread-safe. */
#pragma once

#include "scene/reflect/paint.h"
#include "scene/transfer/atlas.h"

/* The eye for a camera at these angles, in degrees: anticlockwise from -Y, and up from the desk. */
vec3s gn_fixed_eye(vec2s angles_deg);

/* The reverse. */
vec2s gn_fixed_view_angles(vec3s eye);

/* How far gloss that was baked for one eye may stand in for another's: 1 close by, and easing to 0. */
float gn_fixed_view_share(vec3s baked_eye, vec3s eye);

/* Whether its gloss is one round lobe, smooth enough for a lightmap. The material is already painted. */
bool gn_takes_fixed_view(const gn_material *material, const gn_paint *paint);

typedef struct {
    const gn_mesh *mesh; /* borrowed */
    gn_paint paint;
    vec3s eye;
} gn_fixed_view;

typedef struct {
    gn_brdf brdf;
    mat3s frame; /* of the site */
    vec3s view;  /* in that frame */
    float gain;  /* that makes its integral 1 */
} gn_site_lobe;

/* Returns false where the material takes no fixed view, or the site faces well away. */
bool gn_site_lobe_of(const gn_fixed_view *view, const gn_site *site, gn_site_lobe *lobe);

/* The share of the lobe in each steradian about a direction of the model frame. */
float gn_site_lobe_density(const gn_site_lobe *lobe, vec3s direction);

/* gn_brdf_sample in the model frame. The weights add up to 1. */
float gn_site_lobe_node(const gn_site_lobe *lobe, int index, int count, vec3s *direction);
