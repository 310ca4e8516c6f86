/* Edits the scene: it selects, places and drags objects, undoes changes and saves. It knows nothing of the
 * window, and takes the pointer as a ray in the board frame. Failures go to the listener. */
#pragma once

#include "scene/history.h"
#include "scene/model_store.h"
#include "scene/pick.h"

enum { GN_MAX_PALETTE = 32 };

/* Points on the desk beyond this distance are ignored, because near the horizon a pixel covers metres. */
#define GN_MAX_REACH_MM 3000.0f

/* An editor owns its history, and borrows the scene and the models. Use it from one thread. */
typedef struct {
    gn_scene *scene;
    gn_model_store *models;
    gn_listener listener;
    gn_history history;
    double time_s;              /* The moment on the input's clock at which the objects are shown. */
    uint32_t selected;          /* The selected object's id, or 0 for none. */
    gn_name part;               /* The panel paints the selection's part of this name, if it has one. */
    bool unsaved, needs_backup; /* The scene has changed since it was saved, or backed up. */
    gn_path scene_path;         /* The file to save to and load from. The panel edits it. */
    gn_path owned_path;         /* The file last loaded or saved, which saving may overwrite. */

    /* The palette lists the models that a click can place: the built-in ones, and then those that were
     * dropped or loaded. */
    gn_path palette[GN_MAX_PALETTE];
    int palette_count;
    int brush; /* The index of the model that a click places. */

    bool building; /* Clicks add and remove blocks; see session/ui/builder.h. */
    gn_voxel block_colour;

    bool dragging;
    float grab_height_mm; /* The grabbed point slides at this height, so it stays under the pointer. */
    vec2s grab_offset_mm; /* The offset from the grabbed point to the object's position. */
} gn_editor;

/* `scene_path` is the file that the scene came from, or NULL. */
void gn_editor_init(gn_editor *editor, gn_scene *scene, const char *scene_path, gn_model_store *models,
                    gn_listener listener);
void gn_editor_free(gn_editor *editor);

/* Returns the selected object, or NULL. */
gn_object *gn_editor_selection(gn_editor *editor);

/* Closes the current undo step. Until then, drags, turns and the panel's edits collect in one step. */
void gn_editor_commit(gn_editor *editor);

/* Returns the nearest object on the ray, or NULL. */
gn_object *gn_editor_pick(gn_editor *editor, gn_ray pointer, float *distance_mm);

/* Selects the object under the pointer. Returns false, and changes nothing, if there is none. */
bool gn_editor_select(gn_editor *editor, gn_ray pointer);

/* Grabs the object under the pointer, or else places the brush's model there and grabs that. */
void gn_editor_press(gn_editor *editor, gn_ray pointer);
void gn_editor_drag(gn_editor *editor, gn_ray pointer);
void gn_editor_release(gn_editor *editor);

/* These act on the selection, if there is one. */
void gn_editor_move(gn_editor *editor, vec2s by_mm);
void gn_editor_turn(gn_editor *editor, float by_deg);
void gn_editor_scale(gn_editor *editor, float factor);
void gn_editor_lift(gn_editor *editor, float by_mm);
void gn_editor_delete(gn_editor *editor);

/* Lowers the selection from above, until it rests on another object or on the desk. */
void gn_editor_rest(gn_editor *editor);

/* Turns by 15 degrees, or by 90 if the model has only quarter turns. `direction` is +1 or -1. */
void gn_editor_step_turn(gn_editor *editor, int direction);

/* Undoes a step if `direction` is -1, and redoes one if it is +1. */
void gn_editor_undo(gn_editor *editor, int direction);

/* Opens a file by its kind. A scene replaces the current one. A model is placed under the pointer, or beside
 * the sheet if `pointer` is NULL or misses the desk. A material goes onto the object under the pointer, or
 * else onto the selected one. */
void gn_editor_open(gn_editor *editor, const char *path, const gn_ray *pointer);

/* Writes to scene_path, unless some other file has that name. */
void gn_editor_save(gn_editor *editor);

/* Closes the undo step, and copies a changed scene to the cache folder in case of a crash. */
void gn_editor_back_up(gn_editor *editor);

/* Writes an unsaved scene to the cache folder, and tells the listener where. Call it before quitting. */
void gn_editor_save_recovery_copy(gn_editor *editor);
