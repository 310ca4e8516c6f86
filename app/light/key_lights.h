/* The few lobes that cast sharp shadows. Each keeps its slot from frame to frame, and is aimed anew only once
 * it has moved enough to see, since shadows are costly to make. A plain value; zeroed, it has none. */
#pragma once

#include <stdint.h>

#include "light/light.h"

enum { GN_KEY_LIGHTS = 4 };

typedef struct {
    uint32_t aim;    /* differs for every aiming of any key; 0 in an empty slot */
    vec3s direction; /* as aimed */
    float spread_rad;
    vec3s shade;      /* of a white surface that faces it, over the open desk's */
    vec3s desk_share; /* of the open desk's light */
} gn_key_light;

typedef struct {
    gn_key_light keys[GN_KEY_LIGHTS];
    unsigned lobes; /* a bit for each of the light's lobes that is a key */
    int withheld;   /* set by the owner: so many slots stay empty */
    bool reseated;  /* in this frame, light passed between the keys and the rest */
    uint32_t last_aim;
    int frames_to_wait; /* before the next small change is followed */
} gn_key_lights;

/* The share of the open desk's light that comes from none of the keys. */
vec3s gn_key_lights_remainder(const gn_key_light keys[GN_KEY_LIGHTS]);

/* How much of a key light is reflected as a highlight. A wide one has a shape, and is filtered with the sky
 * instead. */
float gn_key_light_sharp_share(const gn_key_light *key);

/* Adds the rest of each to a map whose radiance is over the open desk's shade. */
void gn_key_lights_paint_wide(const gn_key_light keys[GN_KEY_LIGHTS], const gn_map *map);

/* Call it once in each frame. */
void gn_key_lights_follow(gn_key_lights *lights, const gn_light *light);
