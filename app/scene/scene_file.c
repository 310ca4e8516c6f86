#include "scene/scene_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/geometry/voxelise.h"
#include "io/json.h"
#include "scene/blocks.h"
#include "scene/paint_json.h"

enum { VERSION = 1 };

bool gn_is_scene_name(const char *path) {
    return gn_path_ends_with(path, ".json");
}

static bool read_source(const char *path, const cJSON *item, gn_model_source *source, gn_error *error) {
    const char *name = cJSON_GetStringValue(gn_json_field(item, "model"));
    const cJSON *up = gn_json_field(item, "up"), *stand = gn_json_field(item, "stand");
    if (!name || !name[0] || strchr("/\\", name[strlen(name) - 1]))
        return gn_fail(error, "\"model\" must be the path of a model, in quotes");
    if (up && !(cJSON_IsString(up) && gn_up_axis_from_name(up->valuestring, &source->up)))
        return gn_fail(error, "\"up\" must be \"y\" or \"z\"");
    if (stand && !cJSON_IsBool(stand))
        return gn_fail(error, "\"stand\" must be true or false");
    source->stand = cJSON_IsTrue(stand);
    float voxels = 0;
    if (!gn_json_numbers(item, "voxels", 1,
                         (gn_json_range){.min = 1, .max = GN_MAX_VOXELISED_SIDE, .optional = true}, &voxels,
                         error))
        return false;
    source->voxels = (int)voxels;
    return gn_is_builtin(name) ? gn_path_set(&source->name, error, "%s", name)
                               : gn_path_beside(path, name, &source->name, error);
}

static bool read_object(const char *path, const cJSON *item, gn_object *object, gn_error *error) {
    return read_source(path, item, &object->source, error) &&
           gn_json_numbers(
               item, "at_mm", 2,
               (gn_json_range){.min = -GN_MAX_LENGTH_MM, .max = GN_MAX_LENGTH_MM, .optional = true},
               object->at_mm.raw, error) &&
           gn_json_numbers(item, "turn_deg", 1, (gn_json_range){.min = -1e6f, .max = 1e6f, .optional = true},
                           &object->turn_deg, error) &&
           gn_json_numbers(item, "size_mm", 1,
                           (gn_json_range){.min = GN_MIN_SIZE_MM, .max = GN_MAX_LENGTH_MM, .optional = true},
                           &object->size_mm, error);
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
    static const char *const KEYS[] = {"model", "at_mm",  "turn_deg", "size_mm",  "stand",
                                       "up",    "voxels", "blocks",   "material", NULL};
    if (!cJSON_IsArray(list))
        return gn_fail(error, "%s: not a scene: it needs a list called \"objects\"", path);
    int number = 1;
    for (const cJSON *item = list->child; item; item = item->next, number++) {
        gn_object object = {.at_mm = gn_scene_free_spot(scene)};
        gn_error cause;
        if (!read_object(path, item, &object, &cause) ||
            !gn_paint_from_json(path, gn_json_field(item, "material"), listener, &object, &cause) ||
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

bool gn_scene_read(const char *path, gn_listener listener, gn_scene *scene, gn_error *error) {
    cJSON *root = gn_json_read(path, VERSION, error);
    int count_before = scene->count, edits_before = scene->edit_count;
    float desk_roughness = scene->desk_roughness;
    const gn_json_range range = {.min = GN_MIN_DESK_ROUGHNESS, .max = 1, .optional = true};
    bool ok = root &&
              (gn_json_numbers(root, "desk_roughness", 1, range, &desk_roughness, error) ||
               gn_fail_in(error, path)) &&
              read_objects(path, gn_json_field(root, "objects"), listener, scene, error);
    if (ok) {
        scene->desk_roughness = desk_roughness;
    } else {
        scene->count = count_before;
        scene->edit_count = edits_before;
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

static bool add_object(const char *path, const gn_scene *scene, const gn_object *object, cJSON *list,
                       gn_error *error) {
    const gn_model_source *source = &object->source;
    gn_path name = source->name;
    if (!gn_is_builtin(name.text) && !gn_path_relative(path, source->name.text, &name, error))
        return false;
    cJSON *item = cJSON_CreateObject();
    bool ok = cJSON_AddItemToArray(list, item) && cJSON_AddStringToObject(item, "model", name.text) &&
              cJSON_AddItemToObject(item, "at_mm", gn_json_from_floats(object->at_mm.raw, 2)) &&
              cJSON_AddItemToObject(item, "turn_deg", gn_json_from_floats(&object->turn_deg, 1)) &&
              (object->size_mm == 0 ||
               cJSON_AddItemToObject(item, "size_mm", gn_json_from_floats(&object->size_mm, 1))) &&
              (!source->stand || cJSON_AddTrueToObject(item, "stand")) &&
              (!source->voxels || cJSON_AddNumberToObject(item, "voxels", source->voxels)) &&
              (!object->last_edit || add_blocks(scene, object, item)) &&
              (source->up == GN_UP_BY_FORMAT ||
               cJSON_AddStringToObject(item, "up", source->up == GN_UP_Y ? "y" : "z"));
    return ok ? gn_paint_add_to_json(path, object, item, error) : gn_fail(error, "%s: out of memory", path);
}

bool gn_scene_write(const char *path, const gn_scene *scene, gn_error *error) {
    cJSON *root = cJSON_CreateObject();
    cJSON *list =
        cJSON_AddNumberToObject(root, "version", VERSION) ? cJSON_AddArrayToObject(root, "objects") : NULL;
    bool ok = (list && (scene->desk_roughness == 0 ||
                        cJSON_AddItemToObject(root, "desk_roughness",
                                              gn_json_from_floats(&scene->desk_roughness, 1)))) ||
              gn_fail(error, "%s: out of memory", path);
    for (int i = 0; ok && i < scene->count; i++)
        ok = add_object(path, scene, &scene->objects[i], list, error);
    ok = ok && gn_json_write(path, root, error);
    cJSON_Delete(root);
    return ok;
}
