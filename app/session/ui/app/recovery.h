/* Keeps a copy of unsaved work in the cache folder, and finds the copies that earlier runs have left. Each
 * running window has a slot of its own: a scene, and a locked file that is empty unless that scene is unsaved
 * work. Use a recovery on the editor's thread. */
#pragma once

#include "session/ui/edit/editor.h"
#include "session/ui/toolkit/errand.h"

typedef struct {
    int lock; /* This is the locked file's descriptor, or -1 if there is no slot. */
    gn_path copy;
    gn_path origin; /* The work was last saved to this file, or it is empty. */
} gn_recovery_slot;

/* A recovery is large, and must not be moved. */
typedef struct {
    gn_recovery_slot own, offered;
    gn_errand errand;
    gn_scene scene; /* The errand writes this, or clears the slot unless `has_work`. */
    bool has_work;
} gn_recovery;

/* The recovery must be zeroed. Without a usable cache folder, it does nothing. */
void gn_recovery_open(gn_recovery *recovery);

/* Returns whether an earlier run has left work behind, in the `offered` slot. */
static inline bool gn_recovery_has_offer(const gn_recovery *recovery) {
    return recovery->offered.lock >= 0;
}

/* Ends the offer, and loads its work into `editor` unless that is NULL. Either way, the work stays in the
 * cache folder as unsaved-scene.json. */
void gn_recovery_answer(gn_recovery *recovery, gn_editor *editor);

/* Closes the editor's undo step, and starts copying a changed scene in the background. */
void gn_recovery_back_up(gn_recovery *recovery, gn_editor *editor);

/* Unsaved work is kept as unsaved-scene.json, and the listener is told so. Unless the user `has_given_it_up`,
 * the next run offers it too. */
void gn_recovery_close(gn_recovery *recovery, gn_editor *editor, bool has_given_it_up);
