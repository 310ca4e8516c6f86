/* Chooses the key lights: the few lobes that cast sharp shadows. Shadows are costly to make, so each key
 * light keeps its slot from frame to frame, and is aimed again only once its lobe has moved visibly.
 *
 * The types are plain values. Update a gn_key_lights from one thread at a time. */
#pragma once

#include <stdint.h>

#include "light/light.h"

enum { GN_KEY_LIGHTS = 4 };

typedef struct {
    /* Serial number of this direction and spread, which is unique across slots and frames, so that caches of
     * shadows can key on it. It is 0 in an empty slot. */
    uint32_t aim;
    vec3s direction;       /* Unit vector toward the light when it was last aimed, in the board frame. */
    float spread_rad;      /* The lobe's spread when the light was last aimed. */
    float nearness_per_mm; /* Its nearness at that time. */
    vec3s axis;       /* This is opposite to the way that the lamp faces. Its dot with `direction` is 1. */
    int lobe;         /* Index of the key light among the light's lobes. */
    vec3s shade;      /* Shade of a surface that faces the light, relative to the open desk's shade. */
    vec3s desk_share; /* Fraction of the open desk's shade that comes from this light. */
} gn_key_light;

/* A zeroed set has no key lights. */
typedef struct {
    gn_key_light keys[GN_KEY_LIGHTS];
    unsigned lobes;     /* Bit i is set if the light's lobe i is a key light. */
    int disabled_count; /* Number of key lights to turn off, 0 to GN_KEY_LIGHTS. The caller sets it. */
    bool reassigned;    /* A lobe became or ceased to be a key light in this frame, so caches must refresh. */
    uint32_t last_aim;  /* The last serial number that was given out. */
    int frames_to_wait; /* Frames left before the next small change is followed. */
} gn_key_lights;

/* The light at one point, such as an object's centre. */
typedef struct {
    vec3s point_mm;
    vec3s desk_shade;                 /* The shade that the open desk would have there. */
    gn_key_light keys[GN_KEY_LIGHTS]; /* They are as the point sees them, and relative to that shade. */
    bool has_near_keys;
} gn_local_light;

/* `lights` must have followed this light. */
gn_local_light gn_local_light_at(const gn_key_lights *lights, const gn_light *light, vec3s point_mm);

/* Returns the fraction of the open desk's shade that comes from none of the key lights. */
vec3s gn_key_lights_remainder(const gn_key_light keys[GN_KEY_LIGHTS]);

/* Returns the fraction of a key light, from 0 to 1, that is reflected as a highlight. A wide light shows its
 * shape in reflections, so it is filtered with the sky instead. */
float gn_key_light_sharp_share(const gn_key_light *key);

/* Adds to a map the part of each key light that gn_key_light_sharp_share leaves out. The map's radiance is
 * relative to the open desk's shade. */
void gn_key_lights_paint_wide(const gn_key_light keys[GN_KEY_LIGHTS], const gn_map *map);

/* Updates the key lights to match the light. Call it once in each frame. Large changes are followed at once,
 * and small ones for one key light every few frames. */
void gn_key_lights_follow(gn_key_lights *lights, const gn_light *light);
