/* Adds and removes blocks with the pointer, which is given as a ray in the board frame. Use it on the
 * editor's thread. */
#pragma once

#include "session/ui/edit/editor.h"

/* A target says what the pointer is on. It borrows from the editor's scene and model store. */
typedef struct {
    gn_object *object;     /* This is NULL on the open desk, where a block starts a new object. */
    const gn_model *model; /* The object's block model, or NULL if it has none. */
    bool on_block;         /* The pointer is on the object itself, and not on the desk beside it. */
    gn_cell solid, empty;  /* The block under the pointer, and the cell where a new one would go. */
    vec3s point_mm;        /* Where the ray hits, in the board frame. */
} gn_build_target;

/* Finds the target. Returns false if the ray hits nothing within GN_MAX_REACH_MM. */
bool gn_builder_aim(gn_editor *editor, gn_ray pointer, gn_build_target *target);

/* Each call is one undo step. Removing a model's last block removes the object. */
void gn_builder_add(gn_editor *editor, gn_ray pointer);
void gn_builder_remove(gn_editor *editor, gn_ray pointer);
