/* Stacking and removing blocks with the pointer, which is a ray in the board frame. */
#pragma once

#include "session/ui/editor.h"

/* What the pointer is on. */
typedef struct {
    gn_object *object;     /* NULL for the open desk, where a block starts a new model */
    const gn_model *model; /* its block model; NULL if it has none */
    bool on_block;         /* and not on the desk beside it */
    gn_cell solid, empty;  /* the block under the pointer, and where a new one would go */
    vec3s point_mm;
} gn_build_target;

/* Returns false if the pointer meets nothing. */
bool gn_builder_aim(gn_editor *editor, gn_ray pointer, gn_build_target *target);

/* Each is one undo step. Removing a model's last block removes the object. */
void gn_builder_add(gn_editor *editor, gn_ray pointer);
void gn_builder_remove(gn_editor *editor, gn_ray pointer);
