/* Smooths and enhances latitude-longitude maps of one size with spherical wavelets. Only the change passes
 * through the geodesic sphere, and detail finer than that counts as one more level, so a beta of 1 changes
 * nothing. Use it from one thread at a time. */
#pragma once

#include "core/math/map.h"
#include "core/wavelet/transform.h"

typedef struct gn_globe gn_globe;

typedef struct {
    int width, height;
    int level; /* 0 means the first whose vertices are about as close as the texels */
    gn_wavelet_basis basis;
} gn_globe_options;

gn_globe *gn_globe_create(const gn_globe_options *options, gn_error *error);
void gn_globe_destroy(gn_globe **globe);

#define GN_MAX_BETA 4.0f

typedef struct {
    float beta; /* below 1 smooths, and above it enhances */

    /* Maps of any size, from 0 to 1; either may be NULL. */
    const gn_map *strength; /* beta applies where it is 1, and fades to no change where it is 0 */
    const gn_map *keep;     /* texels stay exact where it is above a half */

    /* If above 0, vertices stay exact where the first channel changes sign, or is nearer to zero
     * than this. */
    float coast;

    /* Light stays non-negative and keeps its energy, and its lamps get a glow with no rings. Otherwise the
     * operator is linear, as in the paper. */
    bool is_light;
} gn_globe_edit;

typedef struct {
    int level, vertices;
    int kept_vertices, untouched_wavelets;
} gn_globe_report;

/* In place. The report may be NULL. */
bool gn_globe_apply(gn_globe *globe, const gn_globe_edit *edit, const gn_map *map, gn_globe_report *report,
                    gn_error *error);
