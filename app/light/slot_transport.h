/* The slots that a known light gives. A face looks into an empty cell, and light reaches it exactly when it
 * enters that cell through an open side. So there is nothing to trace: bounces are radiosity inside one cube.
 * Read-only once made, so threads may share it. */
#pragma once

#include "light/light.h"
#include "light/slots.h"

typedef struct gn_slot_transport gn_slot_transport;

gn_slot_transport *gn_slot_transport_create(gn_error *error);
void gn_slot_transport_destroy(gn_slot_transport **transport);

typedef struct {
    vec3s direction; /* toward the light */
    vec4s shade;     /* of a white surface that faces it; the channels are independent */
    bool only_bounces;
} gn_beam;

void gn_slots_of_beams(const gn_slot_transport *transport, const gn_beam *beams, int count, vec4s albedo,
                       gn_slot_map *map);

/* For a model that is turned about +Z. Lobes whose bits are set in `left_out` only bounce. */
void gn_slots_of_light(const gn_slot_transport *transport, const gn_light *light, unsigned left_out,
                       float turn_deg, vec3s albedo, gn_slot_map *map);
