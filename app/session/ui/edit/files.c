#include "session/ui/edit/files.h"

#include <stdlib.h>
#include <string.h>

#include "io/model/vox_file.h"
#include "scene/model/baked_file.h"
#include "scene/scene_file.h"

/* A model fits a desk if its longest side is in this range. */
static const float SMALLEST_MM = 5, LARGEST_MM = 600;

bool gn_is_addable_model(const char *name) {
    return gn_is_builtin(name) || gn_is_mesh_name(name) || gn_is_vox_name(name) || gn_is_baked_file(name);
}

static gn_arrival *expect_arrival(gn_editor *editor, const char *name) {
    if (editor->arrival_count == GN_COUNT(editor->arrivals)) {
        gn_tell(editor->listener, "%s: a scene holds at most %d objects", name, GN_MAX_OBJECTS);
        return NULL;
    }
    gn_model_store_refresh(editor->models, name);
    gn_arrival *arrival = &editor->arrivals[editor->arrival_count++];
    memset(arrival, 0, sizeof *arrival);
    return arrival;
}

void gn_editor_add(gn_editor *editor, const char *name, const gn_ray *pointer) {
    gn_arrival *arrival = expect_arrival(editor, name);
    if (!arrival)
        return;
    float distance_mm = INFINITY;
    vec2s at_mm = gn_scene_free_spot(editor->scene), pointed_mm;
    const bool is_on_object = pointer && gn_editor_pick(editor, *pointer, &distance_mm);
    const float height_mm = is_on_object ? gn_along(pointer->origin, pointer->direction, distance_mm).z : 0;
    arrival->has_place = pointer && gn_ray_at_height(*pointer, height_mm, &pointed_mm);
    gn_object_standing(name, arrival->has_place ? pointed_mm : at_mm, &arrival->object, NULL);
    arrival->object.lift_mm = arrival->has_place ? height_mm : 0;
}

void gn_editor_paint_from(gn_editor *editor, const char *path, const gn_ray *pointer) {
    const bool is_pointed_at = pointer && gn_editor_select(editor, *pointer);
    const gn_object *object = gn_editor_selection(editor);
    if (!object)
        gn_tell(editor->listener, "%s: drop a material onto an object, or select one first", path);
    gn_arrival *arrival = object ? expect_arrival(editor, path) : NULL;
    if (!arrival)
        return;
    const gn_model *model = gn_editor_placed(editor, object).model;
    arrival->repaints = object->id;
    if (!is_pointed_at && model && editor->part.text[0] &&
        gn_material_named(&model->asset.mesh, &editor->part) >= 0)
        arrival->part = editor->part;
    arrival->object = *object;
    arrival->object.id = 0;
    gn_paint_from_name(path, &arrival->object.paint, &arrival->object.brdf, NULL);
}

/* STL names no unit, but all who print it use millimetres. A baked file stores them. */
static bool has_units(const char *name) {
    static const char *const UNITLESS[] = {".obj", ".ply", ".vox"};
    gn_path path;
    bool found = gn_model_path(name, &path, NULL);
    for (int i = 0; found && i < GN_COUNT(UNITLESS); i++)
        found = !gn_path_ends_with(path.text, UNITLESS[i]);
    return found;
}

static void add_arrived(gn_editor *editor, const gn_arrival *arrival, const gn_model *model) {
    const vec2s spot_mm = gn_scene_free_spot(editor->scene);
    gn_error error;
    gn_object *object = gn_scene_add(editor->scene, &arrival->object, &error);
    if (!object) {
        gn_tell(editor->listener, "%s", error.message);
        return;
    }
    const float true_mm = model->asset.size_mm;
    if (has_units(object->source.name.text) && true_mm >= SMALLEST_MM && true_mm <= LARGEST_MM)
        object->size_mm = 0;
    else if (has_units(object->source.name.text) && !gn_is_builtin(object->source.name.text))
        gn_tell(editor->listener, "%s is %.4g %s long, so it is shown at %.0f mm; 1:1 gives its true size",
                gn_object_label(object), true_mm < 1000 ? true_mm : true_mm / 1000,
                true_mm < 1000 ? "mm" : "m", object->size_mm);
    object->at_mm = arrival->has_place ? object->at_mm : spot_mm;
    if (object->lift_mm > 0)
        object->lift_mm = gn_editor_resting_lift_mm(editor, object);
    editor->selected = object->id;
}

static void repaint_arrived(gn_editor *editor, const gn_arrival *arrival) {
    gn_object *object = gn_scene_find(editor->scene, arrival->repaints);
    const gn_named_paint paint = gn_object_paint(editor->scene, &arrival->object, NULL);
    gn_error error;
    if (object && !gn_object_set_paint(editor->scene, object, arrival->part.text[0] ? &arrival->part : NULL,
                                       &paint, &error))
        gn_tell(editor->listener, "%s", error.message);
}

/* The store has told the listener of any failure. */
void gn_editor_receive(gn_editor *editor) {
    for (int i = 0; i < editor->arrival_count;) {
        gn_arrival *arrival = &editor->arrivals[i];
        const gn_model_status status = gn_model_store_get(editor->models, editor->scene, &arrival->object);
        if (status.model) {
            gn_editor_commit(editor);
            if (arrival->repaints)
                repaint_arrived(editor, arrival);
            else
                add_arrived(editor, arrival, status.model);
            gn_editor_commit(editor);
        }
        if (status.model || status.failure)
            memmove(arrival, arrival + 1, (size_t)(--editor->arrival_count - i) * sizeof *arrival);
        else
            i++;
    }
}

static void note_saved(gn_editor *editor, const char *path) {
    gn_editor_commit(editor);
    editor->unsaved = false;
    editor->needs_backup = true;
    gn_path_set(&editor->scene_path, NULL, "%s", path);
}

static void refresh_files(gn_model_store *models, const gn_scene *scene) {
    for (int i = 0; i < scene->count; i++) {
        gn_model_store_refresh(models, scene->objects[i].source.name.text);
        gn_model_store_refresh(models, scene->objects[i].brdf.text);
        gn_model_store_refresh(models, scene->objects[i].illuminant.text);
    }
    for (int i = 0; i < scene->part_file_count; i++)
        gn_model_store_refresh(models, scene->part_files[i].text);
}

bool gn_editor_load(gn_editor *editor, const char *path) {
    gn_error error;
    gn_scene *loaded = gn_alloc(1, sizeof *loaded, &error);
    /* The new scene starts from the old one, because the history still needs the old ids and edits. */
    if (loaded) {
        gn_scene_copy(editor->scene, loaded);
        loaded->count = 0;
        loaded->desk_roughness = 0;
        loaded->objects_are_apart = false;
        loaded->look.text[0] = '\0';
    }
    const bool ok = loaded && (!path || gn_scene_read(path, editor->listener, loaded, &error));
    if (ok) {
        gn_editor_commit(editor);
        gn_scene_copy(loaded, editor->scene);
        refresh_files(editor->models, loaded);
        editor->arrival_count = 0;
        note_saved(editor, path ? path : "");
    } else {
        gn_tell(editor->listener, "%s", error.message);
    }
    free(loaded);
    return ok;
}

bool gn_editor_save(gn_editor *editor, const char *path) {
    gn_error error;
    if (!gn_scene_write(path, editor->scene, &error)) {
        gn_tell(editor->listener, "%s", error.message);
        return false;
    }
    note_saved(editor, path);
    gn_tell(editor->listener, "saved %s", editor->scene_path.text);
    return true;
}
