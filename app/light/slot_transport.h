/* Computes the voxel lightmap of light/slots.h for a known light. A voxel face looks into an empty cell, and
 * light reaches the face exactly when it enters that cell through an open side. So no model is traced:
 * bounces are solved by radiosity inside one cube.
 *
 * A transport is read-only once made, so threads may share it. */
#pragma once

#include "light/light.h"
#include "light/slots.h"

typedef struct gn_slot_transport gn_slot_transport;

/* Computes the cube's form factors. Returns NULL if memory runs out. */
gn_slot_transport *gn_slot_transport_create(gn_error *error);
void gn_slot_transport_destroy(gn_slot_transport **transport);

/* A beam is light from a single direction. */
typedef struct {
    vec3s direction;   /* Unit vector toward the light, in the model's frame. */
    vec4s shade;       /* Shade of a surface that faces the beam, in four independent channels. */
    bool only_bounces; /* The beam's direct light is left out, and its bounced light is kept. */
} gn_beam;

/* Overwrites the map with the shade that the beams give to voxels of this albedo. */
void gn_slots_of_beams(const gn_slot_transport *transport, const gn_beam *beams, int count, vec4s albedo,
                       gn_slot_map *map);

/* Overwrites the map with the shade that a light gives to a model that is turned by `turn_deg` about +Z.
 * Lobes whose bits are set in `left_out` give only their bounced light. */
void gn_slots_of_light(const gn_slot_transport *transport, const gn_light *light, unsigned left_out,
                       float turn_deg, vec3s albedo, gn_slot_map *map);
