/* Edits the scene: it selects, adds and changes objects, and undoes changes. It knows nothing of the window,
 * and takes the pointer as a ray in the board frame. Failures go to the listener. */
#pragma once

#include "scene/history.h"
#include "scene/model_store.h"
#include "scene/pick.h"
#include "scene/stacking.h"

/* Points on the desk beyond this distance are ignored, because near the horizon a pixel covers metres. */
#define GN_MAX_REACH_MM 3000.0f

/* A change that waits for a file to be read, so that a bad file changes nothing. */
typedef struct {
    gn_object object;  /* This is the object to add, or the one whose paint to take. It has no id. */
    uint32_t repaints; /* The object with this id takes that paint. With 0, the object is new. */
    bool has_place;    /* Without one, a new object goes to a spot that is free when it arrives. */
    gn_name part;      /* Only this part is repainted, unless it is empty. */
} gn_arrival;

/* An editor owns its history, and borrows the scene and the models. It is large. Use it from one thread. */
typedef struct {
    gn_scene *scene;
    gn_model_store *models;
    gn_listener listener;
    gn_history history;
    double time_s;              /* The moment on the input's clock at which the objects are shown. */
    uint32_t selected;          /* The selected object's id, or 0 for none. */
    gn_name part;               /* The panel paints the selection's part of this name, if it has one. */
    bool unsaved, needs_backup; /* The scene has changed since it was saved, or backed up. */
    gn_path scene_path;         /* The file that was last loaded or saved, or empty. */

    gn_arrival arrivals[GN_MAX_OBJECTS];
    int arrival_count;

    bool building; /* Clicks add and remove blocks; see builder.h. */
    gn_voxel block_colour;
} gn_editor;

/* `scene_path` is the file that the scene came from, or NULL. */
void gn_editor_init(gn_editor *editor, gn_scene *scene, const char *scene_path, gn_model_store *models,
                    gn_listener listener);
void gn_editor_free(gn_editor *editor);

/* Returns the selected object, or NULL. */
gn_object *gn_editor_selection(gn_editor *editor);

/* Returns an object's model and where it is shown. The model is NULL if the object is hidden or not ready. */
gn_placed_model gn_editor_placed(const gn_editor *editor, const gn_object *object);

/* Closes the current undo step. Until then, drags, turns and the panel's edits collect in one step. */
void gn_editor_commit(gn_editor *editor);

/* Undoes a step if `direction` is -1, and redoes one if it is +1. An arrival is the first thing to be undone.
 */
void gn_editor_undo(gn_editor *editor, int direction);
bool gn_editor_can_undo(const gn_editor *editor, int direction);

/* Finds where a ray meets a level plane. Returns false if that is out of reach. */
bool gn_ray_at_height(gn_ray ray, float height_mm, vec2s *point_mm);

/* Returns the nearest object on the ray that is not hidden, or NULL. */
gn_object *gn_editor_pick(gn_editor *editor, gn_ray pointer, float *distance_mm);

/* Selects the object under the pointer. Returns false, and changes nothing, if there is none. */
bool gn_editor_select(gn_editor *editor, gn_ray pointer);

/* Returns the width, depth and height of an object's model at rest, before it is turned or tilted. */
vec3s gn_object_sides_mm(const gn_object *object, const gn_model *model);

/* Returns another object that the middle of this one is over or inside, or NULL. */
const gn_object *gn_editor_support(const gn_editor *editor, const gn_object *object);

/* Returns the lift at which an object would rest if it were lowered from above. */
float gn_editor_resting_lift_mm(const gn_editor *editor, const gn_object *object);

/* Returns whether an object stands on the desk or on another, and neither hovers nor is inside one. */
bool gn_editor_is_resting(const gn_editor *editor, const gn_object *object);

/* These act on the selection, if there is one. */
void gn_editor_move(gn_editor *editor, vec2s by_mm);
void gn_editor_turn(gn_editor *editor, float by_deg);
void gn_editor_scale(gn_editor *editor, float factor);
void gn_editor_lift(gn_editor *editor, float by_mm);
void gn_editor_rest(gn_editor *editor);
void gn_editor_delete(gn_editor *editor);
void gn_editor_duplicate(gn_editor *editor); /* The copy is selected, and stands at a free spot. */

/* Turns by 15 degrees, or by 90 if the model has only quarter turns. `direction` is +1 or -1. */
void gn_editor_step_turn(gn_editor *editor, int direction);
