/* Smooths and enhances latitude-longitude maps of one size with spherical wavelets. Only the change to the
 * map passes through the geodesic sphere, so a beta of 1 changes nothing. Detail that is finer than the
 * sphere counts as one more level. Use a globe from one thread at a time. */
#pragma once

#include "core/math/map.h"
#include "core/wavelet/transform.h"

typedef struct gn_globe gn_globe;

typedef struct {
    int width, height; /* Size of the maps, in texels. */
    /* Finest level of the sphere. 0 picks the first whose vertices are about as close as the texels. */
    int level;
    gn_wavelet_basis basis;
} gn_globe_options;

/* Returns a globe, or NULL when memory runs out. */
gn_globe *gn_globe_create(const gn_globe_options *options, gn_error *error);
void gn_globe_destroy(gn_globe **globe);

#define GN_MAX_BETA 4.0f

typedef struct {
    float beta; /* Gain for each level of detail: below 1 smooths, and above 1 enhances. */
    /* Mask of any size, or NULL. Beta applies where the mask is 1, and fades to no change where it is 0. */
    const gn_map *strength;
    /* Mask of any size, or NULL. Texels stay exact where the mask is above 0.5. */
    const gn_map *keep;
    /* Threshold that preserves coastlines in a height map, or 0 for none. Vertices stay exact where the first
     * channel changes sign, or is nearer to zero than the threshold. */
    float coast;
    /* Whether the map holds light, which stays non-negative and keeps its energy, and whose lamps glow
     * without ringing. Otherwise the operator is linear, as in the paper. */
    bool is_light;
} gn_globe_edit;

typedef struct {
    int level, vertices; /* Finest level of the sphere, and its number of vertices. */
    /* Numbers of vertices that stayed exact, and of wavelets that were left alone to keep them so. */
    int kept_vertices, untouched_wavelets;
} gn_globe_report;

/* Edits a map of the globe's size in place. `report` may be NULL. Fails only when memory runs out. */
bool gn_globe_apply(gn_globe *globe, const gn_globe_edit *edit, const gn_map *map, gn_globe_report *report,
                    gn_error *error);
