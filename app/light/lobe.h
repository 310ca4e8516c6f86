/* A light source with a direction, a size and a distance. Seen from the board's origin, it is a von
 * Mises-Fisher lobe. A near one is a diffuse disc that faces the origin, and has the same variance. Any part
 * that would fall below the horizon is mirrored above it, so that all of a lobe's light reaches the desk. A
 * lobe is a plain value, and these functions keep no state, so any thread may call them. */
#pragma once

#include "core/math/map.h"

typedef struct {
    vec3s direction;       /* Unit vector toward the source. */
    vec3s rgb;             /* The lobe's power: its radiance integrated over solid angle. */
    float sharpness;       /* The concentration kappa, which must be positive. */
    float nearness_per_mm; /* About the inverse of the distance to the source, or 0 for a far one. */
} gn_lobe;

/* Returns the vector from a point to the source, over the source's distance from the origin. */
static inline vec3s gn_lobe_offset(const gn_lobe *lobe, vec3s point_mm) {
    return gn_along(lobe->direction, point_mm, -lobe->nearness_per_mm);
}

/* Returns the distance of a near source. A disc of radius r at distance d falls off like a point at d + r^2 /
 * d, and the nearness is that point's. */
static inline float gn_lobe_distance_mm(const gn_lobe *lobe) {
    return 1 / (lobe->nearness_per_mm * (1 + 4 / lobe->sharpness));
}

static inline vec3s gn_lobe_position_mm(const gn_lobe *lobe) {
    return glms_vec3_scale(lobe->direction, gn_lobe_distance_mm(lobe));
}

/* A point closer to a lamp than this share of the lamp's distance from the origin is lit as if it were that
 * far. shaders/gl/near_lamps.glsl has the same limit. */
#define GN_CLOSEST_APPROACH 0.25f

/* Returns the irradiance at a point over that at the origin, from the point's gn_lobe_offset. It falls with
 * the square of the distance, and with the cosine from the lamp's axis. */
static inline float gn_lobe_fall_off(const gn_lobe *lobe, vec3s offset) {
    const float squared = glm_max(glms_vec3_norm2(offset), GN_CLOSEST_APPROACH * GN_CLOSEST_APPROACH);
    return glm_max(glms_vec3_dot(offset, lobe->direction), 0) / (squared * sqrtf(squared));
}

/* Returns the lobe as it is seen from a point. Its direction stays above the horizon. */
gn_lobe gn_lobe_at(const gn_lobe *lobe, vec3s point_mm);

/* Returns the lobe's spread. A narrow lobe is a Gaussian, whose spread is its standard deviation along any
 * one axis. */
static inline float gn_lobe_spread_rad(const gn_lobe *lobe) {
    return 1 / sqrtf(lobe->sharpness);
}

/* Returns the radius of a near source, as a disc. A disc's standard deviation along an axis is half its
 * radius. */
static inline float gn_lobe_radius_mm(const gn_lobe *lobe) {
    return 2 * gn_lobe_spread_rad(lobe) * gn_lobe_distance_mm(lobe);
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
