/* Makes the lightmaps of block models, either by filling in a voxel probe's slots or by predicting them
 * from the light. The slots are stacked in one column, so that mipmaps do not mix them. Use it on the
 * thread that owns the OpenGL context. */
#pragma once

#include "light/slot_transport.h"
#include "render/gl/gl.h"

/* A pass owns all that it holds, and a zeroed one is empty. */
typedef struct {
    GLuint program, known, weights;
    gn_slot_transport *transport;
    gn_slot_map *scratch;
} gn_slot_pass;

/* Sets the pass up, unless that has been done. */
bool gn_slot_pass_prepare(gn_slot_pass *pass, gn_error *error);
void gn_slot_pass_free(gn_slot_pass *pass);

gn_target gn_slot_target_create(void);

/* Fills the lightmap of a model that is turned anticlockwise by `quarter_turns` relative to the probe.
 * Some vertex array must be bound. */
void gn_slot_pass_fill(const gn_slot_pass *pass, const gn_slot_map *known, const gn_slot_weights *weights,
                       int quarter_turns, const gn_target *lightmap);

/* Fills the lightmap with the result of gn_slots_of_light, which explains the arguments. */
void gn_slot_pass_predict(const gn_slot_pass *pass, const gn_light *light, unsigned left_out, float turn_deg,
                          vec3s albedo, const gn_target *lightmap);
