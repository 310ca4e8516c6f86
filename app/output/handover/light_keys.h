/* Sums up the light of a shot as a few keys. A key stands for a stretch of frames whose light differs only in
 * its strength and its colour, as it does while a camera adjusts its exposure. Use the keys from one thread
 * at a time. */
#pragma once

#include "light/environment.h"

enum { GN_MAX_LIGHT_KEYS = 48 }; /* Beyond this, the two neighbours that are most alike become one. */

/* A light's first harmonics, relative to the open desk's shade. */
typedef struct {
    vec3s terms[GN_NINE_HARMONICS];
} gn_light_shape;

typedef struct {
    int first_frame, frame_count; /* The count leaves out frames that had no light. */
    gn_light light;               /* Of the stretch's lights, this one is near their mean. */
    gn_light_shape shape, mean_shape;
} gn_light_key;

/* The keys are large, and zeroed ones are empty. */
typedef struct {
    gn_light_key keys[GN_MAX_LIGHT_KEYS];
    int count;
} gn_light_keys;

/* Adds the light of a frame, which must come after the earlier ones. Lights are compared at `point_mm`. */
void gn_light_keys_add(gn_light_keys *keys, int frame, const gn_light *light, vec3s point_mm);

/* These return the index of a frame's key, and of the key that holds for longest. There must be one. */
int gn_light_key_at(const gn_light_keys *keys, int frame);
int gn_light_main_key(const gn_light_keys *keys);

/* A near lamp: a diffuse disc that faces the board's origin. */
typedef struct {
    vec3s position_mm;
    float radius_mm;
    vec3s radiance;
} gn_disc_lamp;

/* Parts a light into its near lamps and the sky without them. Returns the number of lamps. */
int gn_light_split_lamps(const gn_light *light, gn_light *sky, gn_disc_lamp lamps[GN_MAX_LOBES]);
