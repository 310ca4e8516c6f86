#include "scene/scene_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/geometry/voxelise.h"
#include "io/json.h"
#include "scene/blocks.h"
#include "scene/look/look.h"
#include "scene/paint_json.h"

enum { VERSION = 1 };

static const gn_json_range ANY_AMOUNT = {.min = -1e6f, .max = 1e6f, .optional = true};

bool gn_is_scene_name(const char *path) {
    return gn_path_ends_with(path, ".json");
}

static bool read_flag(const cJSON *item, const char *key, bool *flag, gn_error *error) {
    const cJSON *field = gn_json_field(item, key);
    *flag = cJSON_IsTrue(field);
    return !field || cJSON_IsBool(field) || gn_fail(error, "\"%s\" must be true or false", key);
}

static bool read_name(const cJSON *item, const char *key, gn_name *name, gn_error *error) {
    const cJSON *field = gn_json_field(item, key);
    *name = gn_name_of(cJSON_GetStringValue(field));
    return !field || cJSON_IsString(field) || gn_fail(error, "\"%s\" must be a name in quotes", key);
}

static bool read_source(const char *path, const cJSON *item, gn_model_source *source, gn_error *error) {
    const char *name = cJSON_GetStringValue(gn_json_field(item, "model"));
    const cJSON *up = gn_json_field(item, "up");
    if (!name || !name[0] || strchr("/\\", name[strlen(name) - 1]))
        return gn_fail(error, "\"model\" must be the path of a model, in quotes");
    if (up && !(cJSON_IsString(up) && gn_up_axis_from_name(up->valuestring, &source->up)))
        return gn_fail(error, "\"up\" must be \"y\" or \"z\"");
    if (!read_flag(item, "stand", &source->stand, error) ||
        !read_name(item, "variant", &source->variant, error))
        return false;
    float voxels = 0;
    if (!gn_json_numbers(item, "voxels", 1,
                         (gn_json_range){.min = 1, .max = GN_MAX_VOXELISED_SIDE, .optional = true}, &voxels,
                         error))
        return false;
    source->voxels = (int)voxels;
    return gn_is_builtin(name) ? gn_path_set(&source->name, error, "%s", name)
                               : gn_path_beside(path, name, &source->name, error);
}

static bool read_placement(const cJSON *item, gn_object *object, gn_error *error) {
    const gn_json_range lengths = {.min = -GN_MAX_LENGTH_MM, .max = GN_MAX_LENGTH_MM, .optional = true},
                        sizes = {.min = GN_MIN_SIZE_MM, .max = GN_MAX_LENGTH_MM, .optional = true};
    vec3s at_mm = gn_vec3(object->at_mm.x, object->at_mm.y, 0);
    if (!gn_json_numbers(item, "at_mm", cJSON_GetArraySize(gn_json_field(item, "at_mm")) > 2 ? 3 : 2, lengths,
                         at_mm.raw, error))
        return false;
    object->at_mm = gn_xy(at_mm);
    object->lift_mm = at_mm.z;
    return gn_json_numbers(item, "tilt_deg", 2, ANY_AMOUNT, object->tilt_deg.raw, error) &&
           gn_json_numbers(item, "turn_deg", 1, ANY_AMOUNT, &object->turn_deg, error) &&
           gn_json_numbers(item, "size_mm", 1, sizes, &object->size_mm, error);
}

static bool read_playback(const cJSON *item, gn_playback *playback, gn_error *error) {
    const cJSON *animation = gn_json_field(item, "animation");
    if (cJSON_IsNumber(animation) && animation->valuedouble == animation->valueint &&
        animation->valueint >= 0 && animation->valuedouble < 1e6)
        playback->animation_number = animation->valueint + 1;
    playback->animation = gn_name_of(cJSON_GetStringValue(animation));
    if (animation && !gn_playback_is_animated(playback))
        return gn_fail(error, "\"animation\" must be a name in quotes, or an index from 0");
    return read_flag(item, "animation_paused", &playback->is_paused, error) &&
           gn_json_numbers(item, "animation_start_s", 1, ANY_AMOUNT, &playback->start_s, error) &&
           gn_json_numbers(item, "turntable_s", 1, ANY_AMOUNT, &playback->turntable_s, error) &&
           (playback->turntable_s == 0 || fabsf(playback->turntable_s) >= GN_QUICKEST_TURNTABLE_S ||
            gn_fail(error, "\"turntable_s\" is the time of one turn, which must be at least %g s",
                    GN_QUICKEST_TURNTABLE_S));
}

static bool read_paints(const char *path, const cJSON *item, gn_listener listener, gn_scene *scene,
                        gn_object *object, gn_error *error) {
    const cJSON *parts = gn_json_field(item, "parts");
    gn_named_paint paint;
    if (!gn_paint_from_json(path, gn_json_field(item, "material"), listener, &paint, error) ||
        !gn_object_set_paint(scene, object, NULL, &paint, error))
        return false;
    if (parts && !cJSON_IsObject(parts))
        return gn_fail(error,
                       "\"parts\" must pair the model's materials with others, like {\"knob\": \"gold\"}");
    for (const cJSON *part = parts ? parts->child : NULL; part; part = part->next) {
        const gn_name name = gn_name_of(part->string);
        gn_error cause;
        if (!gn_paint_from_json(path, cJSON_IsNull(part) ? NULL : part, listener, &paint, &cause) ||
            !gn_object_set_paint(scene, object, &name, &paint, &cause))
            return gn_fail(error, "part \"%s\": %s", name.text, cause.message);
    }
    return true;
}

/* Parses [x, y, z, "#rrggbb"]. A null in place of the colour removes the block. */
static bool read_block(const cJSON *item, gn_block *block) {
    if (!cJSON_IsArray(item) || cJSON_GetArraySize(item) != 4)
        return false;
    const cJSON *part = item->child;
    for (int axis = 0; axis < 3; axis++, part = part->next) {
        if (!cJSON_IsNumber(part) || part->valuedouble != part->valueint || fabs(part->valuedouble) > 1e6)
            return false;
        block->cell.at[axis] = part->valueint;
    }
    uint32_t colour;
    bool solid = gn_parse_hex_colour(cJSON_GetStringValue(part), &colour);
    block->voxel = solid ? GN_SOLID | colour : 0;
    return solid || cJSON_IsNull(part);
}

static bool read_blocks(const cJSON *list, gn_scene *scene, gn_object *object, gn_error *error) {
    if (list && !gn_source_is_voxels(&object->source))
        return gn_fail(error, "\"blocks\" need a .vox model, or \"voxels\"");
    if (list && !cJSON_IsArray(list))
        return gn_fail(error, "\"blocks\" must be a list");
    int number = 1;
    for (const cJSON *item = list ? list->child : NULL; item; item = item->next, number++) {
        gn_block block;
        if (!read_block(item, &block))
            return gn_fail(
                error,
                "block %d must be three whole numbers and a colour or null, such as [0, 0, 1, \"#e07030\"]",
                number);
        if (!gn_scene_set_block(scene, object, block, error))
            return false;
    }
    return true;
}

static bool read_objects(const char *path, const cJSON *list, gn_listener listener, gn_scene *scene,
                         gn_error *error) {
    static const char *const KEYS[] = {"model",       "at_mm",
                                       "tilt_deg",    "turn_deg",
                                       "size_mm",     "stand",
                                       "up",          "voxels",
                                       "blocks",      "material",
                                       "parts",       "variant",
                                       "animation",   "animation_start_s",
                                       "turntable_s", "animation_paused",
                                       "name",        "hidden",
                                       NULL};
    if (!cJSON_IsArray(list))
        return gn_fail(error, "%s: not a scene: it needs a list called \"objects\"", path);
    int number = 1;
    for (const cJSON *item = list->child; item; item = item->next, number++) {
        gn_object object = {.at_mm = gn_scene_free_spot(scene)};
        gn_error cause;
        if (!read_source(path, item, &object.source, &cause) || !read_placement(item, &object, &cause) ||
            !read_name(item, "name", &object.name, &cause) ||
            !read_flag(item, "hidden", &object.is_hidden, &cause) ||
            !read_playback(item, &object.playback, &cause) ||
            !read_paints(path, item, listener, scene, &object, &cause) ||
            !read_blocks(gn_json_field(item, "blocks"), scene, &object, &cause) ||
            !gn_scene_add(scene, &object, &cause))
            return gn_fail(error, "%s: object %d: %s", path, number, cause.message);
        const char *unknown = gn_json_unknown_key(item, KEYS);
        if (unknown)
            gn_tell(listener, "%s: object %d: ignoring \"%s\", which is not a known key", path, number,
                    unknown);
    }
    return true;
}

static bool read_look(const char *path, const cJSON *item, gn_path *look, gn_error *error) {
    const char *name = cJSON_GetStringValue(item);
    if (!name)
        return !item || gn_fail(error, "\"look\" must be a look's name, or the path of its file, in quotes");
    return gn_check_look_name("\"look\"", name, error) &&
           (gn_path_ends_with(name, ".json") ? gn_path_beside(path, name, look, error)
                                             : gn_path_set(look, error, "%s", name));
}

/* Gnomon has always saved a version, and now saves "mutual_light" too. So a scene with only the first is from
 * before objects lit one another, and keeps its look, unless it has a lone object or has been given a stack
 * since. */
static bool read_apartness(const cJSON *root, const gn_scene *scene, bool *are_apart, gn_error *error) {
    const cJSON *item = gn_json_field(root, "mutual_light");
    *are_apart = item ? cJSON_IsFalse(item) : gn_json_field(root, "version") && scene->count > 1;
    for (int i = 0; !item && i < scene->count; i++)
        *are_apart &= scene->objects[i].lift_mm == 0;
    return !item || cJSON_IsBool(item) || gn_fail(error, "\"mutual_light\" must be true or false");
}

bool gn_scene_read(const char *path, gn_listener listener, gn_scene *scene, gn_error *error) {
    cJSON *root = gn_json_read(path, VERSION, error);
    int count_before = scene->count, edits_before = scene->edit_count, files_before = scene->part_file_count;
    gn_path look = scene->look;
    bool are_apart = false;
    float desk_roughness = scene->desk_roughness;
    const gn_json_range range = {.min = GN_MIN_DESK_ROUGHNESS, .max = 1, .optional = true};
    bool ok = root &&
              ((gn_json_numbers(root, "desk_roughness", 1, range, &desk_roughness, error) &&
                read_look(path, gn_json_field(root, "look"), &look, error)) ||
               gn_fail_in(error, path)) &&
              read_objects(path, gn_json_field(root, "objects"), listener, scene, error) &&
              (read_apartness(root, scene, &are_apart, error) || gn_fail_in(error, path));
    if (ok) {
        scene->objects_are_apart = are_apart;
        scene->desk_roughness = desk_roughness;
        scene->look = look;
    } else {
        scene->count = count_before;
        scene->edit_count = edits_before;
        scene->part_file_count = files_before;
    }
    cJSON_Delete(root);
    return ok;
}

static bool is_overwritten(const gn_block *block, const gn_block *end) {
    for (const gn_block *later = block + 1; later < end; later++)
        if (memcmp(&later->cell, &block->cell, sizeof block->cell) == 0)
            return true;
    return false;
}

static bool add_blocks(const gn_scene *scene, const gn_object *object, cJSON *item) {
    int count = 0;
    gn_block *blocks = gn_object_blocks(scene, object, &count, NULL);
    cJSON *list = blocks ? cJSON_AddArrayToObject(item, "blocks") : NULL;
    bool ok = list != NULL;
    for (int i = 0; ok && i < count; i++) {
        if (is_overwritten(&blocks[i], blocks + count))
            continue;
        char colour[8];
        snprintf(colour, sizeof colour, "#%06x", blocks[i].voxel & ~GN_SOLID);
        cJSON *block = cJSON_CreateIntArray(blocks[i].cell.at, 3);
        ok = cJSON_AddItemToArray(list, block) &&
             cJSON_AddItemToArray(block, blocks[i].voxel ? cJSON_CreateString(colour) : cJSON_CreateNull());
    }
    free(blocks);
    return ok;
}

/* Adds some numbers, unless they are all 0. */
static bool add_if_set(cJSON *item, const char *key, const float *values, int count) {
    bool is_set = false;
    for (int i = 0; i < count; i++)
        is_set |= values[i] != 0;
    return !is_set || cJSON_AddItemToObject(item, key, gn_json_from_floats(values, count));
}

static bool add_playback(const gn_playback *playback, cJSON *item) {
    return (playback->animation.text[0]
                ? cJSON_AddStringToObject(item, "animation", playback->animation.text) != NULL
                : !playback->animation_number ||
                      cJSON_AddNumberToObject(item, "animation", playback->animation_number - 1)) &&
           add_if_set(item, "animation_start_s", &playback->start_s, 1) &&
           (!playback->is_paused || cJSON_AddTrueToObject(item, "animation_paused")) &&
           add_if_set(item, "turntable_s", &playback->turntable_s, 1);
}

static bool add_paints(const char *path, const gn_scene *scene, const gn_object *object, cJSON *item,
                       gn_error *error) {
    gn_named_paint paint = gn_object_paint(scene, object, NULL);
    bool ok = gn_paint_add_to_json(path, &paint, item, "material", error);
    cJSON *parts = object->part_count ? cJSON_AddObjectToObject(item, "parts") : NULL;
    for (int i = 0; ok && i < object->part_count; i++) {
        paint = gn_object_paint(scene, object, &object->parts[i].name);
        ok = gn_paint_add_to_json(path, &paint, parts, object->parts[i].name.text, error);
    }
    return ok;
}

static bool add_object(const char *path, const gn_scene *scene, const gn_object *object, cJSON *list,
                       gn_error *error) {
    const gn_model_source *source = &object->source;
    gn_path name = source->name;
    if (!gn_is_builtin(name.text) && !gn_path_relative(path, source->name.text, &name, error))
        return false;
    const vec3s at_mm = gn_vec3(object->at_mm.x, object->at_mm.y, object->lift_mm);
    cJSON *item = cJSON_CreateObject();
    bool ok = cJSON_AddItemToArray(list, item) && cJSON_AddStringToObject(item, "model", name.text) &&
              cJSON_AddItemToObject(item, "at_mm", gn_json_from_floats(at_mm.raw, at_mm.z != 0 ? 3 : 2)) &&
              add_if_set(item, "tilt_deg", object->tilt_deg.raw, 2) &&
              cJSON_AddItemToObject(item, "turn_deg", gn_json_from_floats(&object->turn_deg, 1)) &&
              add_if_set(item, "size_mm", &object->size_mm, 1) && add_playback(&object->playback, item) &&
              (!source->variant.text[0] || cJSON_AddStringToObject(item, "variant", source->variant.text)) &&
              (!object->name.text[0] || cJSON_AddStringToObject(item, "name", object->name.text)) &&
              (!object->is_hidden || cJSON_AddTrueToObject(item, "hidden")) &&
              (!source->stand || cJSON_AddTrueToObject(item, "stand")) &&
              (!source->voxels || cJSON_AddNumberToObject(item, "voxels", source->voxels)) &&
              (!object->last_edit || add_blocks(scene, object, item)) &&
              (source->up == GN_UP_BY_FORMAT ||
               cJSON_AddStringToObject(item, "up", source->up == GN_UP_Y ? "y" : "z"));
    return ok ? add_paints(path, scene, object, item, error) : gn_fail(error, "%s: out of memory", path);
}

bool gn_scene_write(const char *path, const gn_scene *scene, gn_error *error) {
    gn_path look = scene->look;
    if (gn_path_ends_with(look.text, ".json") && !gn_path_relative(path, scene->look.text, &look, error))
        return false;
    cJSON *root = cJSON_CreateObject();
    cJSON *list =
        cJSON_AddNumberToObject(root, "version", VERSION) ? cJSON_AddArrayToObject(root, "objects") : NULL;
    bool ok = (list && add_if_set(root, "desk_roughness", &scene->desk_roughness, 1) &&
               cJSON_AddBoolToObject(root, "mutual_light", !scene->objects_are_apart) &&
               (!look.text[0] || cJSON_AddStringToObject(root, "look", look.text))) ||
              gn_fail(error, "%s: out of memory", path);
    for (int i = 0; ok && i < scene->count; i++)
        ok = add_object(path, scene, &scene->objects[i], list, error);
    ok = ok && gn_json_write(path, root, error);
    cJSON_Delete(root);
    return ok;
}
