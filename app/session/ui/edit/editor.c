#include "session/ui/edit/editor.h"

#include <stdio.h>
#include <string.h>

static const gn_voxel FIRST_BLOCK_COLOUR = GN_SOLID | 0xe0803a;
static const float TURN_STEP_DEG = 15;
static const float MIN_EDITED_SIZE_MM = 1, MAX_EDITED_SIZE_MM = 10000;
static const float TOUCHING_MM = 0.5f;

void gn_editor_init(gn_editor *editor, gn_scene *scene, const char *scene_path, gn_model_store *models,
                    gn_listener listener) {
    memset(editor, 0, sizeof *editor);
    editor->scene = scene;
    editor->models = models;
    editor->listener = listener;
    editor->block_colour = FIRST_BLOCK_COLOUR;
    gn_path_set(&editor->scene_path, NULL, "%s", scene_path ? scene_path : "");
    gn_editor_commit(editor);
    editor->unsaved = editor->needs_backup = false;
}

void gn_editor_free(gn_editor *editor) {
    gn_history_free(&editor->history);
}

gn_object *gn_editor_selection(gn_editor *editor) {
    return gn_scene_find(editor->scene, editor->selected);
}

void gn_editor_commit(gn_editor *editor) {
    gn_error error;
    if (gn_history_is_dirty(&editor->history, editor->scene))
        editor->unsaved = editor->needs_backup = true;
    if (!gn_history_commit(&editor->history, editor->scene, &error))
        gn_tell(editor->listener, "this step cannot be undone: %s", error.message);
}

void gn_editor_undo(gn_editor *editor, int direction) {
    gn_editor_commit(editor);
    if (direction < 0 && editor->arrival_count)
        editor->arrival_count--;
    else if (gn_history_step(&editor->history, direction, editor->scene))
        editor->unsaved = editor->needs_backup = true;
}

bool gn_editor_can_undo(const gn_editor *editor, int direction) {
    const gn_history *history = &editor->history;
    const bool is_dirty = gn_history_is_dirty(history, editor->scene);
    return direction < 0 ? is_dirty || history->current > 0 || editor->arrival_count
                         : !is_dirty && history->current + 1 < history->count;
}

gn_placed_model gn_editor_placed(const gn_editor *editor, const gn_object *object) {
    const gn_model *model = gn_model_store_get(editor->models, editor->scene, object).model;
    return model ? (gn_placed_model){model, gn_object_placement(object, model, editor->time_s)}
                 : (gn_placed_model){0};
}

bool gn_ray_at_height(gn_ray ray, float height_mm, vec2s *point_mm) {
    float distance = (height_mm - ray.origin.z) / ray.direction.z;
    *point_mm = gn_xy(gn_along(ray.origin, ray.direction, distance));
    return distance > 0 && glms_vec2_norm(*point_mm) < GN_MAX_REACH_MM;
}

gn_object *gn_editor_pick(gn_editor *editor, gn_ray pointer, float *distance_mm) {
    gn_object *nearest = NULL;
    *distance_mm = INFINITY;
    for (gn_object *object = editor->scene->objects; object < editor->scene->objects + editor->scene->count;
         object++) {
        const gn_placed_model placed = gn_editor_placed(editor, object);
        const float along_mm = placed.model ? gn_pick_distance_mm(placed.model, placed.placement, pointer)
                               : object->is_hidden ? INFINITY
                                                   : gn_pick_placeholder_mm(object->at_mm, pointer);
        if (along_mm < *distance_mm) {
            *distance_mm = along_mm;
            nearest = object;
        }
    }
    return nearest;
}

bool gn_editor_select(gn_editor *editor, gn_ray pointer) {
    float distance_mm = INFINITY;
    const gn_object *object = gn_editor_pick(editor, pointer, &distance_mm);
    editor->selected = object ? object->id : editor->selected;
    return object != NULL;
}

vec3s gn_object_sides_mm(const gn_object *object, const gn_model *model) {
    return glms_vec3_scale(gn_box_size(model->asset.bounds), gn_object_placement(object, model, 0).size_mm);
}

void gn_editor_move(gn_editor *editor, vec2s by_mm) {
    gn_object *object = gn_editor_selection(editor);
    if (object)
        object->at_mm =
            glms_vec2_clamp(glms_vec2_add(object->at_mm, by_mm), -GN_MAX_LENGTH_MM, GN_MAX_LENGTH_MM);
}

/* Lowering stops at the desk, but leaves alone an object that its scene has sunk into it. */
void gn_editor_lift(gn_editor *editor, float by_mm) {
    gn_object *object = gn_editor_selection(editor);
    if (object)
        object->lift_mm = glm_clamp(object->lift_mm + by_mm, fminf(object->lift_mm, 0), GN_MAX_LENGTH_MM);
}

/* What stands higher than the object is carried by it, and is no support. */
const gn_object *gn_editor_support(const gn_editor *editor, const gn_object *object) {
    const gn_placed_model own = gn_editor_placed(editor, object);
    const vec2s middle_mm = own.model ? own.placement.centre_mm : object->at_mm;
    for (const gn_object *other = editor->scene->objects;
         other < editor->scene->objects + editor->scene->count; other++) {
        const gn_placed_model below = gn_editor_placed(editor, other);
        if (other == object || !below.model || other->lift_mm > object->lift_mm + TOUCHING_MM ||
            glms_vec2_distance(below.placement.centre_mm, middle_mm) > 2 * below.placement.size_mm)
            continue;
        const gn_ray plumb = {gn_vec3(middle_mm.x, middle_mm.y, other->lift_mm + 3 * below.placement.size_mm),
                              gn_vec3(0, 0, -1)};
        if (isfinite(gn_pick_distance_mm(below.model, below.placement, plumb)))
            return other;
    }
    return NULL;
}

float gn_editor_resting_lift_mm(const gn_editor *editor, const gn_object *object) {
    const gn_placed_model own = gn_editor_placed(editor, object);
    float lift_mm = 0;
    for (const gn_object *other = editor->scene->objects;
         own.model && other < editor->scene->objects + editor->scene->count; other++) {
        const gn_placed_model support = gn_editor_placed(editor, other);
        float rise_mm = -INFINITY;
        gn_error error;
        if (other != object && support.model && !gn_rise_to_rest_mm(&own, &support, &rise_mm, &error))
            gn_tell(editor->listener, "%s", error.message);
        lift_mm = fmaxf(lift_mm, object->lift_mm + rise_mm);
    }
    return fminf(lift_mm, GN_MAX_LENGTH_MM);
}

bool gn_editor_is_resting(const gn_editor *editor, const gn_object *object) {
    return object->lift_mm == 0
               ? !gn_editor_support(editor, object)
               : fabsf(gn_editor_resting_lift_mm(editor, object) - object->lift_mm) < TOUCHING_MM;
}

void gn_editor_rest(gn_editor *editor) {
    gn_object *object = gn_editor_selection(editor);
    gn_editor_commit(editor);
    if (object)
        object->lift_mm = gn_editor_resting_lift_mm(editor, object);
    gn_editor_commit(editor);
}

void gn_editor_turn(gn_editor *editor, float by_deg) {
    gn_object *object = gn_editor_selection(editor);
    if (object)
        object->turn_deg = remainderf(object->turn_deg + by_deg, 360);
}

void gn_editor_step_turn(gn_editor *editor, int direction) {
    const gn_object *object = gn_editor_selection(editor);
    const gn_model *model = object ? gn_model_store_get(editor->models, editor->scene, object).model : NULL;
    const gn_block_grid *grid = model ? model->asset.grid : NULL;
    gn_editor_turn(editor, (float)direction * (grid && grid->quarter_turns ? 90 : TURN_STEP_DEG));
}

void gn_editor_scale(gn_editor *editor, float factor) {
    gn_object *object = gn_editor_selection(editor);
    if (!object)
        return;
    const gn_model *model = gn_model_store_get(editor->models, editor->scene, object).model;
    float size_mm = model ? gn_object_size_mm(object, model) : object->size_mm;
    if (size_mm > 0)
        object->size_mm = glm_clamp(size_mm * factor, MIN_EDITED_SIZE_MM, MAX_EDITED_SIZE_MM);
}

void gn_editor_delete(gn_editor *editor) {
    gn_editor_commit(editor);
    gn_scene_remove(editor->scene, editor->selected);
    gn_editor_commit(editor);
}

static bool is_label_taken(const gn_scene *scene, const char *label) {
    for (int i = 0; i < scene->count; i++)
        if (strcmp(gn_object_label(&scene->objects[i]), label) == 0)
            return true;
    return false;
}

/* The copies of "cup" and of "cup 2" are "cup 2", "cup 3" and so on. */
static gn_name name_for_copy(const gn_scene *scene, const gn_object *object) {
    const gn_name original = gn_name_of(gn_object_label(object));
    const char *space = strrchr(original.text, ' ');
    int length = space && !space[1 + strspn(space + 1, "0123456789")] ? (int)(space - original.text)
                                                                      : (int)strlen(original.text);
    while (length > GN_NAME_SIZE - 8 || (original.text[length] & 0xc0) == 0x80)
        length--;
    gn_name name = original;
    for (int number = 2; is_label_taken(scene, name.text); number++)
        snprintf(name.text, sizeof name.text, "%.*s %d", length, original.text, number);
    return name;
}

void gn_editor_duplicate(gn_editor *editor) {
    const gn_object *object = gn_editor_selection(editor);
    if (!object)
        return;
    gn_editor_commit(editor);
    gn_object copy = *object;
    copy.name = name_for_copy(editor->scene, object);
    copy.at_mm = gn_scene_free_spot(editor->scene);
    copy.lift_mm = gn_editor_is_resting(editor, object) ? 0 : object->lift_mm;
    copy.is_hidden = false;
    gn_error error;
    const gn_object *added = gn_scene_add(editor->scene, &copy, &error);
    if (added)
        editor->selected = added->id;
    else
        gn_tell(editor->listener, "%s", error.message);
    gn_editor_commit(editor);
}
