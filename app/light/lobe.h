/* A light source with a direction and a size, as a von Mises-Fisher lobe. Any part that would fall below the
 * horizon is mirrored above it, so that all of a lobe's light reaches the desk. A lobe is a plain value, and
 * these functions keep no state, so any thread may call them. */
#pragma once

#include "core/math/map.h"

typedef struct {
    vec3s direction; /* Unit vector toward the source. */
    vec3s rgb;       /* The lobe's power: its radiance integrated over solid angle. */
    float sharpness; /* The concentration kappa, which must be positive. */
} gn_lobe;

/* Returns the lobe's spread. A narrow lobe is a Gaussian, whose spread is its standard deviation along any
 * one axis. */
static inline float gn_lobe_spread_rad(const gn_lobe *lobe) {
    return 1 / sqrtf(lobe->sharpness);
}

static inline float gn_sharpness_of_spread(float spread_rad) {
    return 1 / (spread_rad * spread_rad);
}

/* Lobes range between these spreads. The narrowest is that of the sun's disc. Beyond the widest, a shadow is
 * soft enough for spherical harmonics to represent. */
#define GN_NARROWEST_SPREAD_RAD 0.0025f
#define GN_WIDEST_SPREAD_RAD 0.24f

enum { GN_LOBE_SAMPLES = 32 };

/* Writes directions above the horizon, each of which carries an equal share of the lobe's power. */
void gn_lobe_sample(const gn_lobe *lobe, vec3s directions[GN_LOBE_SAMPLES]);

/* Returns the round, unmirrored lobe that has about the same mean direction and spread as the mirrored
 * one. */
gn_lobe gn_lobe_folded(gn_lobe lobe);

/* Returns the shade that the lobe gives to the open desk. */
vec3s gn_lobe_desk_shade(const gn_lobe *lobe);

/* Adds the lobe to a map. All its power is kept, however coarse the map is. */
void gn_lobe_paint(const gn_lobe *lobe, const gn_map *map);
