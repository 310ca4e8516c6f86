#include "session/ui/editor.h"

#include <stdlib.h>
#include <string.h>

#include "io/model/vox_file.h"
#include "scene/model/baked_file.h"
#include "scene/scene_file.h"
#include "scene/stacking.h"

static const gn_voxel FIRST_BLOCK_COLOUR = GN_SOLID | 0xe0803a;
static const float TURN_STEP_DEG = 15;
static const float MIN_EDITED_SIZE_MM = 5, MAX_EDITED_SIZE_MM = 2000;

/* Returns the name's index in the palette. When the palette is full, the last entry is replaced. */
static int add_to_palette(gn_editor *editor, const char *name) {
    for (int i = 0; i < editor->palette_count; i++)
        if (strcmp(editor->palette[i].text, name) == 0)
            return i;
    editor->palette_count = gn_min(editor->palette_count + 1, GN_MAX_PALETTE);
    gn_path_set(&editor->palette[editor->palette_count - 1], NULL, "%s", name);
    return editor->palette_count - 1;
}

static void adopt_scene(gn_editor *editor, const char *path) {
    for (int i = 0; i < editor->scene->count; i++)
        add_to_palette(editor, editor->scene->objects[i].source.name.text);
    gn_editor_commit(editor);
    editor->unsaved = false;
    if (path && gn_path_set(&editor->owned_path, NULL, "%s", path))
        editor->scene_path = editor->owned_path;
}

void gn_editor_init(gn_editor *editor, gn_scene *scene, const char *scene_path, gn_model_store *models,
                    gn_listener listener) {
    *editor = (gn_editor){
        .scene = scene, .models = models, .listener = listener, .block_colour = FIRST_BLOCK_COLOUR};
    for (int i = 0; gn_builtin_model(i); i++)
        add_to_palette(editor, gn_builtin_model(i));
    gn_path_unused("scene", ".json", &editor->scene_path, NULL);
    adopt_scene(editor, scene_path);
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

static bool intersect_horizontal_plane(gn_ray ray, float height_mm, vec2s *point_mm) {
    float distance = (height_mm - ray.origin.z) / ray.direction.z;
    *point_mm = gn_xy(gn_along(ray.origin, ray.direction, distance));
    return distance > 0 && glms_vec2_norm(*point_mm) < GN_MAX_REACH_MM;
}

gn_object *gn_editor_pick(gn_editor *editor, gn_ray pointer, float *distance_mm) {
    gn_object *nearest = NULL;
    *distance_mm = INFINITY;
    for (gn_object *object = editor->scene->objects; object < editor->scene->objects + editor->scene->count;
         object++) {
        const gn_model *model = gn_model_store_get(editor->models, editor->scene, object).model;
        float along_mm =
            model ? gn_pick_distance_mm(model, gn_object_placement(object, model, editor->time_s), pointer)
                  : gn_pick_placeholder_mm(object->at_mm, pointer);
        if (along_mm < *distance_mm) {
            *distance_mm = along_mm;
            nearest = object;
        }
    }
    return nearest;
}

/* Selects the nearest object on the ray. Returns the distance to it, or infinity if there is none. */
static float select_along(gn_editor *editor, gn_ray ray) {
    float distance_mm = INFINITY;
    const gn_object *object = gn_editor_pick(editor, ray, &distance_mm);
    editor->selected = object ? object->id : editor->selected;
    return distance_mm;
}

bool gn_editor_select(gn_editor *editor, gn_ray pointer) {
    return isfinite(select_along(editor, pointer));
}

static bool place_brush(gn_editor *editor, vec2s at_mm) {
    gn_error error;
    const gn_object *placed =
        gn_scene_stand(editor->scene, editor->palette[editor->brush].text, at_mm, &error);
    if (placed)
        editor->selected = placed->id;
    else
        gn_tell(editor->listener, "%s", error.message);
    return placed != NULL;
}

void gn_editor_press(gn_editor *editor, gn_ray pointer) {
    gn_editor_commit(editor);
    float distance_mm = select_along(editor, pointer);
    vec2s point_mm;
    editor->grab_height_mm =
        isfinite(distance_mm) ? gn_along(pointer.origin, pointer.direction, distance_mm).z : 0;
    editor->dragging = intersect_horizontal_plane(pointer, editor->grab_height_mm, &point_mm) &&
                       (isfinite(distance_mm) || place_brush(editor, point_mm));
    if (editor->dragging)
        editor->grab_offset_mm = glms_vec2_sub(gn_editor_selection(editor)->at_mm, point_mm);
}

void gn_editor_drag(gn_editor *editor, gn_ray pointer) {
    gn_object *object = gn_editor_selection(editor);
    vec2s point_mm;
    if (editor->dragging && object && intersect_horizontal_plane(pointer, editor->grab_height_mm, &point_mm))
        object->at_mm = glms_vec2_add(point_mm, editor->grab_offset_mm);
}

void gn_editor_release(gn_editor *editor) {
    editor->dragging = false;
    gn_editor_commit(editor);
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

static gn_placed_model placed_model(gn_editor *editor, const gn_object *object) {
    const gn_model *model = gn_model_store_get(editor->models, editor->scene, object).model;
    return model ? (gn_placed_model){model, gn_object_placement(object, model, editor->time_s)}
                 : (gn_placed_model){0};
}

void gn_editor_rest(gn_editor *editor) {
    gn_object *object = gn_editor_selection(editor);
    if (!object)
        return;
    const gn_placed_model own = placed_model(editor, object);
    float lift_mm = 0;
    for (const gn_object *other = editor->scene->objects;
         own.model && other < editor->scene->objects + editor->scene->count; other++) {
        const gn_placed_model support = placed_model(editor, other);
        float rise_mm = -INFINITY;
        gn_error error;
        if (other != object && support.model && !gn_rise_to_rest_mm(&own, &support, &rise_mm, &error))
            gn_tell(editor->listener, "%s", error.message);
        lift_mm = fmaxf(lift_mm, object->lift_mm + rise_mm);
    }
    gn_editor_commit(editor);
    object->lift_mm = fminf(lift_mm, GN_MAX_LENGTH_MM);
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
    gn_editor_release(editor);
}

void gn_editor_undo(gn_editor *editor, int direction) {
    gn_editor_release(editor);
    if (gn_history_step(&editor->history, direction, editor->scene))
        editor->unsaved = editor->needs_backup = true;
}

static void load_scene(gn_editor *editor, const char *path) {
    gn_error error;
    gn_scene *loaded = gn_alloc(1, sizeof *loaded, &error);
    /* The new scene starts from the old one, because the history still needs the old ids and edits. */
    if (loaded) {
        *loaded = *editor->scene;
        loaded->count = 0;
        loaded->desk_roughness = 0;
    }
    if (loaded && gn_scene_read(path, editor->listener, loaded, &error)) {
        *editor->scene = *loaded;
        for (int i = 0; i < loaded->count; i++) {
            gn_model_store_refresh(editor->models, loaded->objects[i].source.name.text);
            gn_model_store_refresh(editor->models, loaded->objects[i].brdf.text);
            gn_model_store_refresh(editor->models, loaded->objects[i].illuminant.text);
        }
        for (int i = 0; i < loaded->part_file_count; i++)
            gn_model_store_refresh(editor->models, loaded->part_files[i].text);
        adopt_scene(editor, path);
        gn_tell(editor->listener, "loaded %s", editor->owned_path.text);
    } else {
        gn_tell(editor->listener, "%s", error.message);
    }
    free(loaded);
}

/* A file that cannot be read leaves the object as it was. */
static void paint_from_file(gn_editor *editor, const char *path, const gn_ray *pointer) {
    if (pointer)
        gn_editor_select(editor, *pointer);
    gn_object *object = gn_editor_selection(editor);
    if (!object) {
        gn_tell(editor->listener, "%s: drop a material onto an object, or select one first", path);
        return;
    }
    gn_object painted = *object;
    gn_model_store_refresh(editor->models, path);
    if (gn_paint_from_name(path, &painted.paint, &painted.brdf, NULL) &&
        !gn_model_store_get(editor->models, editor->scene, &painted).failure)
        *object = painted;
    gn_editor_commit(editor);
}

void gn_editor_open(gn_editor *editor, const char *path, const gn_ray *pointer) {
    gn_editor_release(editor);
    vec2s at_mm;
    if (gn_is_scene_name(path)) {
        load_scene(editor, path);
    } else if (gn_is_material_file(path)) {
        paint_from_file(editor, path, pointer);
    } else if (gn_is_mesh_name(path) || gn_is_vox_name(path) || gn_is_baked_file(path)) {
        gn_model_store_refresh(editor->models, path);
        editor->brush = add_to_palette(editor, path);
        place_brush(editor, pointer && intersect_horizontal_plane(*pointer, 0, &at_mm)
                                ? at_mm
                                : gn_scene_free_spot(editor->scene));
        gn_editor_commit(editor);
    } else {
        gn_tell(editor->listener,
                "%s: not a scene (.json), a model (glTF, GLB, OBJ, PLY, STL, FBX, DAE, 3MF, VOX or baked) "
                "or a MERL material (.binary)",
                path);
    }
}

static bool save(gn_editor *editor, gn_error *error) {
    gn_path *path = &editor->scene_path;
    if (!gn_path_name(path->text)[0])
        return gn_fail(error, "type a name for the scene in the panel");
    if (!gn_is_scene_name(path->text) && !gn_path_set(path, error, "%s.json", path->text))
        return false;
    if (gn_path_exists(path->text) && !gn_path_same_file(path->text, editor->owned_path.text))
        return gn_fail(error, "%s: there is another file of this name; choose a new one", path->text);
    return gn_scene_write(path->text, editor->scene, error);
}

void gn_editor_save(gn_editor *editor) {
    gn_error error;
    if (save(editor, &error)) {
        adopt_scene(editor, editor->scene_path.text);
        gn_tell(editor->listener, "saved %s", editor->scene_path.text);
    } else {
        gn_tell(editor->listener, "%s", error.message);
    }
}

void gn_editor_back_up(gn_editor *editor) {
    gn_path path;
    gn_editor_commit(editor);
    if (editor->needs_backup && editor->scene->count && gn_path_in_cache("last-edit.json", &path, NULL))
        /* A failure is ignored here, since saving or quitting will report a full disk. */
        gn_scene_write(path.text, editor->scene, NULL);
    editor->needs_backup = false;
}

void gn_editor_save_recovery_copy(gn_editor *editor) {
    gn_editor_commit(editor);
    if (!editor->unsaved || !editor->scene->count)
        return;
    gn_path path;
    gn_error error;
    if (gn_path_in_cache("unsaved-scene.json", &path, &error) &&
        gn_scene_write(path.text, editor->scene, &error))
        gn_tell(editor->listener, "the scene was not saved; there is a copy in %s", path.text);
    else
        gn_tell(editor->listener, "the scene was not saved, and no copy could be kept: %s", error.message);
}
