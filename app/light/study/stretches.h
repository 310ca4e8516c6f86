/* Divides a clip into stretches of constant light, and averages the estimates within each. A light that jumps
 * changes at its own frame, and one that drifts is cross-faded from stretch to stretch. Frames whose light
 * could not be read, or only poorly, take that of the stretches around them. Use a list from one thread at a
 * time. */
#pragma once

#include "light/study/pooled_light.h"
#include "light/study/record.h"

typedef struct {
    int first, last; /* These frames gave the first and the last of its estimates. */
    int estimate_count;
    float weight, qualities; /* These are sums over the estimates. */
    gn_spool_entry light, slots;
    /* The stretch before gives way to this one between these times, which are equal at a jump. */
    double fade_from_s, fade_to_s;
} gn_stretch;

/* A zeroed list is empty. Others may read `stretches` and `count` once it is finished. */
typedef struct {
    gn_stretch *stretches;
    int count, capacity;
    float doubt_rad;
    gn_pooled_light open;     /* This is the last stretch's light, while estimates are being added. */
    gn_captured_slots *slots; /* The same for its latest slots, if there are any. */
} gn_stretch_list;

void gn_stretches_free(gn_stretch_list *list);

/* Takes the estimate of the record's last frame, whose exposure it sets. */
bool gn_stretches_add(gn_stretch_list *list, gn_clip_record *record, const gn_observation *seen,
                      gn_error *error);

/* Call it once all poses are known. The estimates that it leaves out lose their `is_estimate`. */
bool gn_stretches_finish(gn_stretch_list *list, gn_clip_record *record, gn_error *error);

/* Returns the stretch that gives most of the light at a time. There must be one. */
int gn_stretch_at(const gn_stretch_list *list, double time_s);

/* Writes the light at a time. There must be a stretch. */
bool gn_stretches_light_at(const gn_stretch_list *list, const gn_clip_record *record, double time_s,
                           gn_pooled_light *light, gn_error *error);
