/* Editing the scene: selecting, placing, dragging, undoing, saving. It knows nothing of the window, and
 * takes the pointer as a ray in the board frame. What it cannot do, it tells the listener. */
#pragma once

#include "scene/history.h"
#include "scene/model_store.h"
#include "scene/pick.h"

enum { GN_MAX_PALETTE = 32 };

#define GN_MAX_REACH_MM 3000.0f /* near the horizon, a pixel is metres of desk */

typedef struct {
    gn_scene *scene;        /* borrowed */
    gn_model_store *models; /* borrowed */
    gn_listener listener;
    gn_history history;
    uint32_t selected; /* an object's id, or 0 */
    bool unsaved, needs_backup;
    gn_path scene_path; /* where saving and loading go; the panel edits it */
    gn_path owned_path; /* the file that the scene came from or last went to */

    /* The models that a click can place: the built-in ones, and then those that were dropped or loaded. */
    gn_path palette[GN_MAX_PALETTE];
    int palette_count, brush;

    bool building; /* clicks stack and remove blocks; see session/ui/builder.h */
    gn_voxel block_colour;

    bool dragging;
    float grab_height_mm; /* the grabbed point slides on this level, and so stays under the pointer */
    vec2s grab_offset_mm;
} gn_editor;

/* `scene_path` is the file that the scene came from, or NULL. */
void gn_editor_init(gn_editor *editor, gn_scene *scene, const char *scene_path, gn_model_store *models,
                    gn_listener listener);
void gn_editor_free(gn_editor *editor);

gn_object *gn_editor_selection(gn_editor *editor);

/* Closes the current undo step. Drags, turns and the panel's edits pile up in one step until then. */
void gn_editor_settle(gn_editor *editor);

/* The nearest object on the ray, or NULL. */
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
void gn_editor_step_turn(gn_editor *editor, int direction); /* by as little as will show */
void gn_editor_scale(gn_editor *editor, float factor);
void gn_editor_delete(gn_editor *editor);

/* Goes back (-1) or forward (+1). */
void gn_editor_undo(gn_editor *editor, int direction);

/* Loads a scene in place of this one, or adds a model: under the pointer, or beside the sheet if that is
 * NULL or misses the desk. A MERL file goes onto the object under the pointer, or else the selected one. */
void gn_editor_open(gn_editor *editor, const char *path, const gn_ray *pointer);

/* Writes to scene_path, unless some other file has that name. */
void gn_editor_save(gn_editor *editor);

/* Settles, and copies a scene that has changed to the cache folder, in case of a crash. */
void gn_editor_back_up(gn_editor *editor);

/* Keeps unsaved work in the cache folder, and says where. */
void gn_editor_rescue(gn_editor *editor);
