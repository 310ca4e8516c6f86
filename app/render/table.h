/* The table of drawn objects. It is the only list of objects that the renderer keeps between frames: it has a
 * row for each object, and a column for each pass's cache. It notices what changed, raises the revisions that
 * those caches key on, and frees all that belonged to an object or a model once it is gone. Use it on the
 * thread that owns the OpenGL context. */
#pragma once

#include "light/real_scene.h"
#include "render/drawn/shape.h"
#include "render/look/look_textures.h"
#include "render/reflect/reflections.h"
#include "render/relight/gathering.h"
#include "render/shadow/casters.h"

/* What all the objects of one model share. Each pass fills its part when it first needs it. */
typedef struct {
    gn_model_shape shape; /* A NULL model marks a free place. */
    gn_model_lighting lighting;
    gn_site_sets shadow_sites;
    gn_gloss_sites gloss_sites;
    gn_model_textures textures;
} gn_resident_model;

/* A table is large, so allocate it. A zeroed one is empty. */
typedef struct {
    uint32_t last_geometry; /* The last serial or geometry revision that was given out. */
    bool turns_are_motion;  /* Any turn sets `is_moving`, and not only a turntable's. The owner sets it. */
    int row_count;          /* The occluder's row comes first, and then the objects in the order given. */
    gn_drawn drawn[GN_MAX_ROWS];
    gn_shape *shapes[GN_MAX_ROWS]; /* The occluder has none. */
    gn_object_lighting lighting[GN_MAX_ROWS];
    gn_object_gathering gathering[GN_MAX_ROWS];
    gn_caster casters[GN_MAX_ROWS];
    gn_object_reflections reflections[GN_MAX_ROWS];
    gn_model_textures *textures[GN_MAX_ROWS];

    gn_gpu_mesh occluder;
    gn_resident_model models[GN_MAX_OBJECTS];
} gn_table;

/* Gives the occluder its row. Its mesh is borrowed. Free the table whether or not this succeeds. */
bool gn_table_init(gn_table *table, const gn_mesh *occluder, gn_error *error);
void gn_table_free(gn_table *table);

/* Returns the model's shared part, and uploads its mesh if it is new. The model is borrowed until an update
 * goes without it. Returns NULL on failure. */
gn_resident_model *gn_table_admit(gn_table *table, const gn_model *model, gn_error *error);

/* Makes the rows match this frame's instances, of which there are at most GN_MAX_OBJECTS. An object whose
 * model has changed starts anew. */
bool gn_table_update(gn_table *table, const gn_pose *board_from_occluder, const gn_instance *instances,
                     int count, gn_error *error);

/* Drops the rows of all objects, or only of those that move by themselves, so that they start anew with the
 * next update. Their models stay. */
void gn_table_forget(gn_table *table, bool only_moving);
