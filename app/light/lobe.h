/* A light with a direction and a size: a von Mises-Fisher lobe. What would fall below the horizon is mirrored
 * above it, so that all of a lobe's light reaches the desk. */
#pragma once

#include "core/math/map.h"

typedef struct {
    vec3s direction; /* unit length, toward the light */
    vec3s rgb;       /* radiance integrated over solid angle */
    float sharpness; /* the concentration, kappa */
} gn_lobe;

/* A narrow lobe is a Gaussian, and its spread is the standard deviation along any one axis. */
static inline float gn_lobe_spread_rad(const gn_lobe *lobe) {
    return 1 / sqrtf(lobe->sharpness);
}

static inline float gn_sharpness_of_spread(float spread_rad) {
    return 1 / (spread_rad * spread_rad);
}

/* The sun's disc has this spread. No lobe is narrower, and one wider than the widest casts no shadow that
 * the harmonics cannot. */
#define GN_NARROWEST_SPREAD_RAD 0.0025f
#define GN_WIDEST_SPREAD_RAD 0.24f

enum { GN_LOBE_SAMPLES = 32 };

/* Directions that each carry an equal share of the lobe. */
void gn_lobe_sample(const gn_lobe *lobe, vec3s directions[GN_LOBE_SAMPLES]);

/* The round lobe, not mirrored, that has about this one's mean direction and spread. */
gn_lobe gn_lobe_folded(gn_lobe lobe);

/* The radiance of a white surface that lies on the open desk. */
vec3s gn_lobe_desk_shade(const gn_lobe *lobe);

/* Adds all of the lobe's light to a map, however coarse. */
void gn_lobe_paint(const gn_lobe *lobe, const gn_map *map);
