/* Keeps each object's lightmaps, of its surface and of the desk around it, in step with the light. Use it on
 * the thread that owns the OpenGL context. */
#pragma once

#include "light/key_lights.h"
#include "render/drawn/budget.h"
#include "render/drawn/drawn.h"
#include "render/relight/slot_pass.h"
#include "render/relight/splat_pass.h"

/* A model's transfer in OpenGL, which its objects share. Zeroed, it is empty. */
typedef struct {
    bool prepared;
    gn_relighter relighter;     /* Empty if the transfer is Gaussians. */
    gn_splatted_model splatted; /* Empty unless it is. */
} gn_model_lighting;

/* One object's cache. It starts zeroed, but for `shared`. */
typedef struct {
    gn_model_lighting *shared;
    gn_lightmaps maps;
    gn_relight_inputs wanted, shown; /* The light in this frame, and the light that the maps hold. */
    gn_revisions seen;
    uint32_t captured_revision;
} gn_object_lighting;

/* The programs that all objects share. Zeroed, they set themselves up when first used. */
typedef struct {
    gn_slot_pass slots;
    gn_splat_pass splats;
    GLuint no_attributes;
} gn_lighting_pass;

/* The light of one frame. Everything is borrowed. */
typedef struct {
    const gn_light *light;
    const gn_key_lights *keys;
    const gn_captured_slots *captured; /* If set, these light the block models, key lights and all. */
    gn_fill_method fill;
} gn_room_light;

void gn_lighting_pass_free(gn_lighting_pass *pass);
void gn_model_lighting_free(gn_model_lighting *lighting);
void gn_object_lighting_free(gn_object_lighting *lighting);

/* Uploads a model's transfer, unless that has been done. */
bool gn_model_lighting_prepare(gn_model_lighting *lighting, gn_lighting_pass *pass, const gn_model *model,
                               gn_error *error);

/* Relights the objects that turned or whose light jumped, and within the budget, the one whose light has
 * drifted most. It raises their `light` and `light_jump` revisions. */
bool gn_lighting_update(gn_lighting_pass *pass, const gn_room_light *room, gn_budget *budget, gn_drawn *drawn,
                        gn_object_lighting *lighting, int row_count, gn_error *error);
