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
           strcmp(a->name.text, b->name.text) == 0;
}

bool gn_object_equal(const gn_object *a, const gn_object *b) {
    return a->id == b->id && gn_model_source_equal(&a->source, &b->source) && a->at_mm.x == b->at_mm.x &&
           a->at_mm.y == b->at_mm.y && a->turn_deg == b->turn_deg && a->size_mm == b->size_mm &&
           a->last_edit == b->last_edit && gn_paint_equal(&a->paint, &b->paint) &&
           strcmp(a->brdf.text, b->brdf.text) == 0 && strcmp(a->illuminant.text, b->illuminant.text) == 0;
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

gn_object *gn_scene_stand(gn_scene *scene, const char *name, vec2s at_mm, gn_error *error) {
    gn_object object = {.source.stand = true,
                        .at_mm = at_mm,
                        .size_mm = strcmp(name, GN_BLOCK_MODEL) == 0 ? BLOCK_SIZE_MM : STANDING_SIZE_MM};
    return gn_path_set(&object.source.name, error, "%s", name) ? gn_scene_add(scene, &object, error) : NULL;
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

float gn_object_size_mm(const gn_object *object, const gn_model *model) {
    return object->size_mm > 0 ? object->size_mm : model->asset.size_mm;
}

gn_placement gn_object_placement(const gn_object *object, const gn_model *model) {
    const gn_block_grid *grid = model->asset.grid;
    gn_placement placement = {.turn_deg = grid && grid->quarter_turns ? 90 * roundf(object->turn_deg / 90)
                                                                      : object->turn_deg,
                              .size_mm = gn_object_size_mm(object, model) * (grid ? grid->growth : 1)};
    const vec2s foot = grid ? grid->base_centre : gn_vec2(0, 0),
                anchor = object->source.stand ? foot : model->asset.origin;
    placement.centre_mm = glms_vec2_muladds(glms_vec2_rotate(anchor, glm_rad(placement.turn_deg)),
                                            -placement.size_mm, object->at_mm);
    return placement;
}

mat4s gn_board_from_model(gn_placement placement) {
    mat4s moved = glms_translate_make(gn_vec3(placement.centre_mm.x, placement.centre_mm.y, 0));
    return glms_scale_uni(glms_rotate_z(moved, glm_rad(placement.turn_deg)), placement.size_mm);
}
