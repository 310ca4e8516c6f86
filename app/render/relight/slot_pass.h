/* Makes the lightmaps of block models: by filling in a voxel probe's slots, or else from the light. Slots lie
 * one above another, so that mipmaps do not mix them. */
#pragma once

#include "light/slot_transport.h"
#include "render/gl/gl.h"

/* Zeroed, it is empty. It sets itself up when first used. */
typedef struct {
    GLuint program, known, weights;
    gn_slot_transport *transport;
    gn_slot_map *scratch;
} gn_slot_pass;

bool gn_slot_pass_prepare(gn_slot_pass *pass, gn_error *error);
void gn_slot_pass_free(gn_slot_pass *pass);

gn_target gn_slot_target_create(void);

/* For a model that is turned against the probe. It draws with whatever vertex array is bound. */
void gn_slot_pass_fill(const gn_slot_pass *pass, const gn_slot_map *known, const gn_slot_weights *weights,
                       int quarter_turns, const gn_target *lightmap);

/* See gn_slots_of_light. */
void gn_slot_pass_predict(const gn_slot_pass *pass, const gn_light *light, unsigned left_out, float turn_deg,
                          vec3s albedo, const gn_target *lightmap);
