/* Finds the very frame in which the light on the kit jumps, as when a lamp is switched. A jump is a change
 * from the last frame that is far larger than the recent ones, so noise and a shaking camera raise the bar by
 * themselves. Use a meter from one thread at a time. */
#pragma once

#include "light/probe/sampler.h"

/* A meter is a plain value, and a zeroed one has seen no frame. */
typedef struct {
    int64_t next_index;
    vec3s desk_shade;
    struct {
        float coverage;
        vec3s radiance; /* It is relative to the desk's shade. */
    } parts[GN_MAX_BASIS + GN_PAPER_ZONES];
    int change_count;
    float usual_change;
} gn_jump_meter;

/* Takes the samples of a frame, and returns whether they have jumped. Only frames with consecutive indices
 * are compared. */
bool gn_jump_meter_update(gn_jump_meter *meter, const gn_probe_samples *samples, int face_count,
                          int64_t index);
