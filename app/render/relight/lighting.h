/* Keeps each object's lightmaps, of its surface and of the desk around it, in step with the light. Use it on
 * the thread that owns the OpenGL context. */
#pragma once

#include "light/key_lights.h"
#include "render/drawn/budget.h"
#include "render/drawn/drawn.h"
#include "render/relight/slot_pass.h"
#include "render/relight/splat_pass.h"

/* A model's transfer in OpenGL, which its objects share. It owns its parts, and a zeroed one is empty. */
typedef struct {
    bool prepared;
    gn_relighter relighter;     /* This is empty if the transfer is Gaussians. */
    gn_splatted_model splatted; /* This is empty otherwise. */
} gn_model_lighting;

/* One object's cache, which owns its maps. It starts zeroed apart from `shared`, which the table owns. */
typedef struct {
    gn_model_lighting *shared;
    gn_lightmaps maps;
    gn_relight_inputs wanted, shown; /* They are this frame's light, and the light that the maps hold. */
    gn_revisions seen;               /* The cache was last updated for these revisions. */
    /* The maps were drawn for `shown`. If not, that only tells when the light has changed. */
    bool shows_bake;
    float change;    /* The light that is wanted differs from the one that is shown by this share. */
    bool has_jumped; /* That change is sudden. */
    bool is_urgent;  /* It is sudden, or the object has been turned. */
    /* The surface has been drawn for `shown` and the ground has not, and that change was or was not sudden.
     */
    bool owes_ground, owes_jump;
    int ground_step; /* This is the `step` of gn_lightmaps_thin_ground, or 0 before the maps are drawn. */
    uint32_t captured_revision; /* A block model's lightmap was filled from this revision of the slots. */
} gn_object_lighting;

/* The programs that all objects share. A zeroed pass sets itself up when first used. */
typedef struct {
    gn_relight_programs programs;
    gn_slot_pass slots;
    gn_splat_pass splats;
    GLuint no_attributes;
    int next_examined, next_relit; /* These rows of the table are first in line. */
} gn_lighting_pass;

/* The light of one frame. Everything is borrowed. */
typedef struct {
    const gn_light *light;
    const gn_key_lights *keys;
    const gn_captured_slots *captured; /* If set, these light the block models, key lights and all. */
    gn_fill_method fill;               /* This method fills in the slots that the probe lacks. */
} gn_room_light;

/* Returns the room's light as it arrives at an object. The result may borrow `scratch`. */
static inline gn_room_light gn_room_light_at(const gn_room_light *room, const gn_drawn *drawn,
                                             gn_light *scratch) {
    gn_room_light here = *room;
    here.light = gn_light_at(room->light, drawn->light.point_mm, scratch);
    return here;
}

void gn_lighting_pass_free(gn_lighting_pass *pass);
void gn_model_lighting_free(gn_model_lighting *lighting);
void gn_object_lighting_free(gn_object_lighting *lighting);

/* Uploads a model's transfer, unless that has been done. */
bool gn_model_lighting_prepare(gn_model_lighting *lighting, gn_lighting_pass *pass, const gn_model *model,
                               gn_error *error);

/* Relights the objects that turned or whose light jumped, which is urgent, and then the one whose light has
 * drifted most. It raises their `light` and `light_jump` revisions, even for an object that is not baked. The
 * turn of an object that `is_moving` counts as drift. */
bool gn_lighting_update(gn_lighting_pass *pass, const gn_room_light *room, gn_budget *budget, gn_drawn *drawn,
                        gn_object_lighting *lighting, int row_count, gn_error *error);
