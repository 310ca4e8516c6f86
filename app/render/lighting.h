/* Keeps each object's two lightmaps, of its surface and of the ground, in step with the light. */
#pragma once

#include "render/casters.h"
#include "scene/scene.h"

typedef struct gn_lighting gn_lighting;

/* One object to draw. */
typedef struct {
    const gn_model *model; /* borrowed; outlives the renderer */
    uint32_t id;           /* the same from frame to frame; never 0 */
    gn_placement placement;
    vec3s desk_albedo; /* around it; at most 1 */
} gn_instance;

/* Valid until the next update. */
typedef struct {
    gn_caster *caster; /* in its place; its shadows are for gn_casters_update to draw */
    const gn_ground_patch *patch;
    GLuint surface_lightmap, ground_lightmap;
} gn_lit_instance;

gn_lighting *gn_lighting_create(gn_error *error);
void gn_lighting_destroy(gn_lighting **lighting);

/* Relights those of up to GN_MAX_OBJECTS instances whose light has changed enough to see, and forgets
 * the ones that are gone. It draws with whatever vertex array is bound. */
bool gn_lighting_update(gn_lighting *lighting, const gn_light *light, const gn_key_lights *keys,
                        const gn_instance *instances, int count, gn_lit_instance *lit, gn_error *error);
