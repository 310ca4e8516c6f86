/* Surfels are the few points of a model at which light is gathered. The lightmap's texels interpolate between
 * them, as in an irradiance cache (Ward, Rubinstein and Clear, "A Ray Tracing Solution for Diffuse
 * Interreflection", 1988). They are chosen once, at rest, and are then read-only, so threads may share them.
 */
#pragma once

#include "scene/gather/texel_points.h"

enum { GN_MAX_SURFELS = 2048, GN_SURFEL_TAPS = 6 };

/* The surfels that one point interpolates between, nearest first. The shares sum to 1. */
typedef struct {
    uint16_t surfels[GN_SURFEL_TAPS];
    float shares[GN_SURFEL_TAPS];
} gn_surfel_taps;

/* It owns its arrays, and a zeroed one is empty. */
typedef struct {
    const gn_texel_points *points; /* They are borrowed. */
    int count;
    int point_of[GN_MAX_SURFELS]; /* Each surfel is one of the points. */
    gn_surfel_taps *taps;         /* Each point has an entry. */
    int *twins;                   /* Each triangle has the index of the one that is its other side, or -1. */
} gn_surfels;

/* Free the result whether or not this succeeds. */
bool gn_surfels_init(gn_surfels *surfels, const gn_texel_points *points, const gn_mesh *mesh,
                     gn_error *error);
void gn_surfels_free(gn_surfels *surfels);
