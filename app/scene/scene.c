#include "scene/scene.h"

#include <string.h>

#include "scene/blocks.h"

static const float STANDING_SIZE_MM = 90, BLOCK_SIZE_MM = 15, SPOT_PITCH_MM = 110;

static const struct {
    const char *name, *file;
} BUILTINS[] = {
    {GN_BUILTIN_PREFIX "pawn", "assets/models/pawn.obj"},
    {GN_BUILTIN_PREFIX "vase", "assets/models/vase.obj"},
    {GN_BUILTIN_PREFIX "steps", "assets/models/steps.obj"},
    {GN_BUILTIN_PREFIX "still-life", "assets/models/still-life.glb"},
    {GN_BUILTIN_PREFIX "globe", "assets/models/globe.obj"},
    {GN_BUILTIN_PREFIX "perfume", "assets/models/perfume.glb"},
    {GN_BUILTIN_PREFIX "cactus", "assets/models/cactus.glb"},
    {GN_BLOCK_MODEL, "assets/models/block.vox"},
};

const char *gn_builtin_model(int index) {
    return index < GN_COUNT(BUILTINS) ? BUILTINS[index].name : NULL;
}

bool gn_is_builtin(const char *name) {
    return strncmp(name, GN_BUILTIN_PREFIX, strlen(GN_BUILTIN_PREFIX)) == 0;
}

bool gn_model_path(const char *name, gn_path *path, gn_error *error) {
    if (!gn_is_builtin(name))
        return gn_path_set(path, error, "%s", name);
    for (int i = 0; i < GN_COUNT(BUILTINS); i++)
        if (strcmp(name, BUILTINS[i].name) == 0)
            return gn_path_of_data(BUILTINS[i].file, path, error);
    return gn_fail(error, "%s: no built-in model has this name; --help lists them", name);
}

bool gn_model_source_equal(const gn_model_source *a, const gn_model_source *b) {
    return a->up == b->up && a->stand == b->stand && a->voxels == b->voxels &&
           strcmp(a->name.text, b->name.text) == 0 && gn_name_equal(&a->variant, &b->variant);
}

static bool same_placement(const gn_object *a, const gn_object *b) {
    return glms_vec2_eqv(a->at_mm, b->at_mm) && a->lift_mm == b->lift_mm &&
           glms_vec2_eqv(a->tilt_deg, b->tilt_deg) && a->turn_deg == b->turn_deg && a->size_mm == b->size_mm;
}

static bool same_playback(const gn_playback *a, const gn_playback *b) {
    return gn_name_equal(&a->animation, &b->animation) && a->animation_number == b->animation_number &&
           a->start_s == b->start_s && a->is_paused == b->is_paused && a->turntable_s == b->turntable_s;
}

static bool same_paints(const gn_object *a, const gn_object *b) {
    bool same = gn_paint_equal(&a->paint, &b->paint) && strcmp(a->brdf.text, b->brdf.text) == 0 &&
                strcmp(a->illuminant.text, b->illuminant.text) == 0 && a->part_count == b->part_count;
    for (int i = 0; same && i < a->part_count; i++)
        same = gn_name_equal(&a->parts[i].name, &b->parts[i].name) &&
               gn_paint_equal(&a->parts[i].paint, &b->parts[i].paint) &&
               a->parts[i].brdf == b->parts[i].brdf && a->parts[i].illuminant == b->parts[i].illuminant;
    return same;
}

bool gn_object_equal(const gn_object *a, const gn_object *b) {
    return a->id == b->id && gn_name_equal(&a->name, &b->name) && a->is_hidden == b->is_hidden &&
           gn_model_source_equal(&a->source, &b->source) && same_placement(a, b) &&
           a->last_edit == b->last_edit && same_playback(&a->playback, &b->playback) && same_paints(a, b);
}

const char *gn_object_label(const gn_object *object) {
    const char *model = object->source.name.text;
    return object->name.text[0]   ? object->name.text
           : gn_is_builtin(model) ? model + strlen(GN_BUILTIN_PREFIX)
                                  : gn_path_name(model);
}

void gn_scene_copy(const gn_scene *scene, gn_scene *copy) {
    copy->count = scene->count;
    copy->last_id = scene->last_id;
    copy->desk_roughness = scene->desk_roughness;
    copy->objects_are_apart = scene->objects_are_apart;
    copy->look = scene->look;
    copy->edit_count = scene->edit_count;
    copy->part_file_count = scene->part_file_count;
    memcpy(copy->objects, scene->objects, (size_t)scene->count * sizeof *scene->objects);
    memcpy(copy->edits, scene->edits, (size_t)scene->edit_count * sizeof *scene->edits);
    memcpy(copy->part_files, scene->part_files, (size_t)scene->part_file_count * sizeof *scene->part_files);
}

gn_object *gn_scene_add(gn_scene *scene, const gn_object *object, gn_error *error) {
    if (scene->count == GN_MAX_OBJECTS) {
        gn_error_set(error, "a scene holds at most %d objects", GN_MAX_OBJECTS);
        return NULL;
    }
    gn_object *added = &scene->objects[scene->count++];
    *added = *object;
    added->id = ++scene->last_id;
    return added;
}

static bool is_free(const gn_scene *scene, vec2s spot_mm) {
    for (int i = 0; i < scene->count; i++)
        if (glms_vec2_distance(scene->objects[i].at_mm, spot_mm) < STANDING_SIZE_MM)
            return false;
    return true;
}

/* The search starts to the right of the sheet, goes around it, and then moves out in wider rings. */
vec2s gn_scene_free_spot(const gn_scene *scene) {
    static const float AROUND_MM[][2] = {{205, 0},    {205, 110},  {95, 165},    {-15, 165}, {-205, 0},
                                         {205, -110}, {-125, 165}, {-205, -110}, {95, -165}, {-95, -165}};
    for (int i = 0;; i++) {
        int ring = i / GN_COUNT(AROUND_MM);
        const float *first = AROUND_MM[i % GN_COUNT(AROUND_MM)];
        vec2s spot_mm = glms_vec2_scale(gn_vec2(first[0], first[1]),
                                        1 + (float)ring * SPOT_PITCH_MM / hypotf(first[0], first[1]));
        if (is_free(scene, spot_mm))
            return spot_mm;
    }
}

bool gn_object_standing(const char *name, vec2s at_mm, gn_object *object, gn_error *error) {
    *object = (gn_object){.source.stand = true,
                          .at_mm = at_mm,
                          .size_mm = strcmp(name, GN_BLOCK_MODEL) == 0 ? BLOCK_SIZE_MM : STANDING_SIZE_MM};
    return gn_path_set(&object->source.name, error, "%s", name);
}

gn_object *gn_scene_stand(gn_scene *scene, const char *name, vec2s at_mm, gn_error *error) {
    gn_object object;
    return gn_object_standing(name, at_mm, &object, error) ? gn_scene_add(scene, &object, error) : NULL;
}

gn_object *gn_scene_find(gn_scene *scene, uint32_t id) {
    for (int i = 0; i < scene->count; i++)
        if (scene->objects[i].id == id)
            return &scene->objects[i];
    return NULL;
}

void gn_scene_remove(gn_scene *scene, uint32_t id) {
    gn_object *object = gn_scene_find(scene, id);
    if (object)
        memmove(object, object + 1, (size_t)(&scene->objects[--scene->count] - object) * sizeof *object);
}

/* Returns the index of the part with this name, or else part_count. */
static int find_part(const gn_object *object, const gn_name *name) {
    int index = 0;
    while (index < object->part_count && !gn_name_equal(&object->parts[index].name, name))
        index++;
    return index;
}

gn_named_paint gn_object_paint(const gn_scene *scene, const gn_object *object, const gn_name *part) {
    if (!part)
        return (gn_named_paint){object->paint, object->brdf, object->illuminant};
    const int index = find_part(object, part);
    const gn_part_paint found = index < object->part_count ? object->parts[index] : (gn_part_paint){0};
    return (gn_named_paint){found.paint, found.brdf ? scene->part_files[found.brdf - 1] : (gn_path){""},
                            found.illuminant ? scene->part_files[found.illuminant - 1] : object->illuminant};
}

static bool number_file(gn_scene *scene, const gn_path *file, int *number, gn_error *error) {
    *number = 0;
    if (!file->text[0])
        return true;
    while (++*number <= scene->part_file_count)
        if (strcmp(scene->part_files[*number - 1].text, file->text) == 0)
            return true;
    if (scene->part_file_count == GN_MAX_PART_FILES)
        return gn_fail(error, "a scene's parts can have at most %d different BRDFs, inks and illuminants",
                       GN_MAX_PART_FILES);
    scene->part_files[scene->part_file_count++] = *file;
    return true;
}

bool gn_object_set_paint(gn_scene *scene, gn_object *object, const gn_name *part, const gn_named_paint *paint,
                         gn_error *error) {
    if (!part) {
        object->paint = paint->paint;
        object->brdf = paint->brdf;
        object->illuminant = paint->illuminant;
        return true;
    }
    const int index = find_part(object, part);
    gn_part_paint painted = {.name = *part, .paint = paint->paint};
    if (paint->paint.kind == GN_PAINT_NONE) {
        if (index < object->part_count)
            object->parts[index] = object->parts[--object->part_count];
        return true;
    }
    if (index == GN_MAX_PARTS)
        return gn_fail(error, "at most %d parts of an object can have a material of their own", GN_MAX_PARTS);
    if (!number_file(scene, &paint->brdf, &painted.brdf, error) ||
        (paint->paint.kind == GN_PAINT_FLUORESCENT &&
         !number_file(scene, &paint->illuminant, &painted.illuminant, error)))
        return false;
    object->parts[index] = painted;
    object->part_count = gn_max(object->part_count, index + 1);
    return true;
}
