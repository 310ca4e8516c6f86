/* Undo and redo, by keeping the scene's past states. A zeroed history is ready for its first commit. */
#pragma once

#include "scene/scene.h"

enum { GN_HISTORY_STEPS = 200 };

typedef struct {
    struct {
        gn_object *objects;
        int count;
    } states[GN_HISTORY_STEPS];
    int count, current;
} gn_history;

void gn_history_free(gn_history *history);

/* Whether the scene differs from the last state committed, undone to or redone to. */
bool gn_history_is_behind(const gn_history *history, const gn_scene *scene);

/* Makes one step of everything that changed since then. Does nothing if nothing did. */
bool gn_history_commit(gn_history *history, const gn_scene *scene, gn_error *error);

/* Goes back (-1) or forward (+1). Returns false at either end. */
bool gn_history_step(gn_history *history, int direction, gn_scene *scene);
