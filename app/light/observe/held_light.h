/* Holds the last light that was read while the kit cannot be read, in the camera's present exposure and white
 * balance, and eases back to the readings afterwards. Gains are as in gn_desk_map_log_gain. It is a plain
 * value, and a zeroed one holds nothing. */
#pragma once

#include "light/light.h"

typedef struct {
    bool has_light;
    gn_light light;
    vec3s log_gain; /* The light is in this exposure. */
    double read_s;  /* The last reading came at this time. */
    float share;    /* The readings have this share in the light, which falls to 0 when they stop. */
    bool was_read;  /* The present frame has given a reading. */
} gn_held_light;

/* Starts a frame, and writes the held light, if there is one. */
void gn_held_light_recall(gn_held_light *held, vec3s log_gain, gn_light *light);

/* Takes the frame's reading. `light` comes in as gn_held_light_recall left it, and goes out as it is to be
 * shown. */
void gn_held_light_take(gn_held_light *held, const gn_light *reading, vec3s log_gain, double time_s,
                        gn_light *light);
