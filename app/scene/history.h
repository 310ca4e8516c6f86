/* Undo and redo, as snapshots of the scene's objects, its desk and its look. Use a history from one thread at
 * a time.
 */
#pragma once

#include "scene/scene.h"

enum { GN_HISTORY_STEPS = 200 };

/* A history owns its snapshots, and drops the oldest when it is full. A zeroed one is ready for its first
 * commit. */
typedef struct {
    struct {
        gn_object *objects;
        int count;
        float desk_roughness;
        bool objects_are_apart;
        gn_path look;
    } states[GN_HISTORY_STEPS];
    int count;   /* The number of snapshots. */
    int current; /* The index of the snapshot last committed or restored. */
} gn_history;

void gn_history_free(gn_history *history);

/* Returns whether the scene differs from the current snapshot, or there is no snapshot. */
bool gn_history_is_dirty(const gn_history *history, const gn_scene *scene);

/* Adds a snapshot of the scene, and discards the steps that could be redone. Does nothing if the scene is
 * unchanged. */
bool gn_history_commit(gn_history *history, const gn_scene *scene, gn_error *error);

/* Undoes (-1) or redoes (+1) one step. Returns false if there is no such step. */
bool gn_history_step(gn_history *history, int direction, gn_scene *scene);
