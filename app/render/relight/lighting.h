/* Keeps each object's two lightmaps, of its surface and of the ground, in step with the light. */
#pragma once

#include "light/slots.h"
#include "render/reflect/reflect_pass.h"
#include "render/shadow/casters.h"
#include "scene/scene.h"

typedef struct gn_lighting gn_lighting;

/* One object to draw. */
typedef struct {
    const gn_model *model; /* borrowed, until a frame is drawn without it */
    uint32_t id;           /* the same from frame to frame; never 0 */
    gn_placement placement;
    vec3s desk_albedo; /* around it; at most 1 */
    gn_paint paint;
    mat3s emission;             /* of a fluorescent paint's gn_glow; else zero */
    const gn_brdf_table *table; /* borrowed; of gn_table_kind_for's kind, or NULL to draw it matte */
} gn_instance;

/* Valid until the next update. */
typedef struct {
    gn_caster *caster; /* in its place; its shadows are for gn_casters_update to draw */
    const gn_ground_patch *patch;
    GLuint surface_lightmap, ground_lightmap;
    GLuint gloss_lightmap;       /* 0 unless the model has a fixed view, and its own paint */
    gn_gloss_sites *gloss_sites; /* shared by a model's objects, for whoever first needs them to draw */

    bool changed_suddenly; /* its light, in this frame */
    uint32_t revision;     /* of the lightmaps */
} gn_lit_instance;

gn_lighting *gn_lighting_create(gn_error *error);
void gn_lighting_destroy(gn_lighting **lighting);

typedef struct {
    const gn_light *light;
    const gn_key_lights *keys;
    const gn_captured_slots *captured; /* if set, it lights the block models, key lights and all */
    gn_fill_method fill;
    float probe_turn_deg;
} gn_room_light;

/* Lets go of the models that none of these uses. Call it before each update. */
void gn_lighting_forget_absent(gn_lighting *lighting, const gn_instance *instances, int count);

/* Uploads a model ahead of its first frame. */
bool gn_lighting_admit(gn_lighting *lighting, const gn_shadow_pass *shadows, const gn_model *model,
                       gn_error *error);

/* Relights those of up to GN_MAX_OBJECTS instances whose light has changed enough to see. It draws with
 * whatever vertex array is bound. */
bool gn_lighting_update(gn_lighting *lighting, const gn_room_light *room, const gn_instance *instances,
                        int count, gn_lit_instance *lit, gn_error *error);
