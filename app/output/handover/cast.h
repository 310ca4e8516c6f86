/* The objects of a shot, copied as they come, so that they can be written after their models have gone. Use a
 * cast from one thread at a time. */
#pragma once

#include "output/handover/glb/materials.h"
#include "output/sink.h"
#include "scene/coating.h"
#include "scene/placement.h"

/* An actor is an object, for as long as it shows without a break and keeps its model and its paints. */
typedef struct {
    gn_name name;
    int mesh;                   /* This is an index among the cast's. */
    gn_glb_material *materials; /* Each of the mesh's has one. */
    int first_frame, frame_count;
    gn_placement *placements; /* Each of those frames has one. */

    /* While it goes on, these recognise its object. They are only compared, and never followed. */
    bool goes_on;
    uint32_t id;
    const gn_model *model;
    gn_coating coating;
} gn_actor;

/* A cast owns its arrays, and a zeroed one is empty. */
typedef struct {
    gn_mesh *meshes; /* Each is a model's finest, with its textures at their full size. */
    gn_actor *actors;
    int mesh_count, actor_count;
} gn_cast;

void gn_cast_free(gn_cast *cast);

/* Ends the actors whose objects are not in a shot. Call it for every shot, even one that is not added, since
 * another model may take a freed one's address. */
void gn_cast_follow(gn_cast *cast, const gn_shot *shot);

/* Adds a shot that has been followed, as the frame of this index. The listener hears of each paint that glTF
 * has no form for. */
bool gn_cast_add(gn_cast *cast, const gn_shot *shot, int frame, gn_listener listener, gn_error *error);
