/* Keeps the gathered light (scene/gather/gather.h) in step with the scene: all the soft light of an object
 * that is not baked, and the neighbours' effect on one that is. Use it on the thread that owns the OpenGL
 * context. */
#pragma once

#include "render/drawn/shape.h"
#include "render/relight/lighting.h"
#include "scene/gather/gather.h"

/* One object's cache, which owns its parts. It is zeroed while the object is baked and has no neighbours. */
typedef struct {
    gn_gather *gather;
    vec4s *texels;
    gn_target surface; /* This lightmap replaces the baked one. */
    GLuint ground;     /* This replaces the baked map of the ground, unless the object is baked. */
    gn_revisions seen;
    /* These hash who the neighbours are, where they and the object are, how the key lights are aimed, and how
     * all are painted. */
    uint64_t company, places, aims, paints;
    uint32_t placed_geometry; /* The sites lie on this revision of the mesh. */
    int wanted_groups;        /* So many groups of rays suit the object's size on screen. */
    bool is_unlit;            /* The light has jumped, or a paint has changed, since the last bounce. */
    bool is_stale;            /* The links, or the places of the sites, are behind. */
} gn_object_gathering;

void gn_object_gathering_free(gn_object_gathering *gathering);

/* The program that all objects share. A zeroed pass sets itself up when first used. */
typedef struct {
    GLuint copy, no_attributes;
    int next_row; /* This row is first in line for the budget. */
} gn_gathering_pass;

void gn_gathering_pass_free(gn_gathering_pass *pass);

/* One frame's inputs. Everything is borrowed for the call, and each array has an entry for each row. */
typedef struct {
    const gn_room_light *room;
    gn_budget *budget;
    bool objects_are_apart; /* None has any neighbours. */
    gn_drawn *drawn;
    gn_shape *const *shapes;
    const gn_object_lighting *lighting;
    gn_object_gathering *gathering;
    int row_count;
} gn_gathering_job;

/* Call it after gn_lighting_update. It follows a changing shape in every other frame, and refines the rest
 * within the budget. It raises the `light` revision of each object whose ground it changes, and the `shading`
 * revision of each whose surface it does. */
bool gn_gathering_update(gn_gathering_pass *pass, const gn_gathering_job *job, gn_error *error);

/* Returns whether later frames would still refine the object's light. */
static inline bool gn_gathering_is_pending(const gn_object_gathering *gathering) {
    return gathering->gather &&
           (gathering->is_stale || gathering->gather->fresh_groups < gathering->wanted_groups);
}

/* Returns the lightmap to draw an object with. */
static inline GLuint gn_lightmap_of(const gn_object_lighting *lighting,
                                    const gn_object_gathering *gathering) {
    return gathering->surface.texture ? gathering->surface.texture : lighting->maps.surface.texture;
}

/* An object's change of the desk's soft light. */
typedef struct {
    GLuint texture; /* It is borrowed. */
    gn_ground_patch patch;
    vec2s centre; /* The patch lies around this point of the upright frame. */
} gn_ground_light;

gn_ground_light gn_ground_light_of(const gn_drawn *drawn, const gn_object_lighting *lighting,
                                   const gn_object_gathering *gathering);
