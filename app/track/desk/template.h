/* Finds a small square of one picture again in another, to a fraction of a texel. The method is the inverse
 * compositional one, with changes of appearance projected out (Baker and Matthews, "Lucas-Kanade 20 Years
 * On", parts 1 and 3). Those changes are a gain and a sloping offset, so exposure, vignetting and soft
 * shadows do not move a match. A template is a plain value, and these functions keep no state. */
#pragma once

#include "track/desk/pyramid.h"

enum { GN_TEMPLATE_SIDE = 12, GN_TEMPLATE_TEXELS = GN_TEMPLATE_SIDE * GN_TEMPLATE_SIDE };

typedef struct {
    float values[GN_TEMPLATE_TEXELS]; /* They have unit norm, and no mean or slope. */
    float slopes[2]
                [GN_TEMPLATE_TEXELS]; /* Their derivatives along x and y, less what appearance can mimic. */
    vec3s hessian;                    /* The products xx, xy and yy of the slopes. */
    float contrast;                   /* The root mean square of the values before scaling, in codes. */
} gn_template;

/* Returns false if the square leaves the picture, or is perfectly flat. */
bool gn_template_cut(const gn_luma *luma, vec2s centre, gn_template *template);

typedef struct {
    vec2s centre;      /* It is in the texels of the picture that was searched. */
    vec3s covariance;  /* The entries xx, xy and yy for that position. Along a stripe it is very large. */
    float correlation; /* This is Pearson's coefficient. */
} gn_template_match;

/* Searches from `start`, which must be within about two texels. `steps` are the displacements in `luma` that
 * one texel of the template makes along its x and its y. Returns false if the search leaves the picture or
 * does not converge. */
bool gn_template_find(const gn_template *template, const gn_luma *luma, vec2s start, const vec2s steps[2],
                      gn_template_match *match);
