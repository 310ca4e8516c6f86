#include "session/ui/edit/builder.h"

#include "scene/blocks.h"

/* A hit point is moved this far along the ray, each way, to find the cells on the two sides of a face. */
static const float NUDGE_CELLS = 1e-3f;
/* A block that is placed on the desk within this distance of the selected model joins it. */
static const float DESK_REACH_CELLS = 4;

static bool is_near(const gn_model *model, gn_cell cell) {
    vec3s away = glms_vec3_abs(
        glms_vec3_sub(glms_vec3_adds(gn_cell_corner(cell), 0.5f), model->asset.grid->origin_cells));
    return away.x < model->asset.bounds.max.x * model->asset.grid->side + DESK_REACH_CELLS &&
           away.y < model->asset.bounds.max.y * model->asset.grid->side + DESK_REACH_CELLS;
}

bool gn_builder_aim(gn_editor *editor, gn_ray pointer, gn_build_target *target) {
    float distance_mm = INFINITY;
    gn_object *object = gn_editor_pick(editor, pointer, &distance_mm);
    *target = (gn_build_target){.object = object, .on_block = object != NULL};
    if (!object) {
        distance_mm = gn_distance_to_desk(pointer);
        object = gn_editor_selection(editor);
    }
    if (!(distance_mm < GN_MAX_REACH_MM))
        return false;
    target->point_mm = gn_along(pointer.origin, pointer.direction, distance_mm);
    const gn_model *model = object && gn_source_is_voxels(&object->source)
                                ? gn_model_store_get_blocks(editor->models, editor->scene, object).model
                                : NULL;
    if (!model)
        return true;
    gn_placement placement = gn_object_placement(object, model, editor->time_s);
    float nudge_mm = NUDGE_CELLS * placement.size_mm / model->asset.grid->side + 1e-6f * distance_mm;
    target->solid =
        gn_block_cell_at(model, placement, gn_along(target->point_mm, pointer.direction, nudge_mm));
    target->empty =
        gn_block_cell_at(model, placement, gn_along(target->point_mm, pointer.direction, -nudge_mm));
    target->empty.at[2] = gn_max(target->empty.at[2], 0);
    if (target->on_block || is_near(model, target->empty)) {
        target->object = object;
        target->model = model;
    }
    return true;
}

static bool can_build(const gn_editor *editor, const gn_build_target *target) {
    if (target->object && !target->model)
        gn_tell(editor->listener, "%s",
                gn_source_is_voxels(&target->object->source)
                    ? "that model has not loaded yet"
                    : "that model is a mesh; select it, and choose Voxels under Advanced");
    return !target->object || target->model;
}

static void set_block(gn_editor *editor, gn_object *object, gn_block block) {
    gn_error error;
    editor->selected = object->id;
    if (!gn_scene_set_block(editor->scene, object, block, &error))
        gn_tell(editor->listener, "%s", error.message);
    gn_editor_commit(editor);
}

void gn_builder_add(gn_editor *editor, gn_ray pointer) {
    gn_build_target target;
    gn_error error;
    gn_editor_commit(editor);
    if (!gn_builder_aim(editor, pointer, &target) || !can_build(editor, &target))
        return;
    gn_object *object = target.object
                            ? target.object
                            : gn_scene_stand(editor->scene, GN_BLOCK_MODEL, gn_xy(target.point_mm), &error);
    if (object)
        set_block(
            editor, object,
            (gn_block){.cell = target.object ? target.empty : (gn_cell){{0}}, .voxel = editor->block_colour});
    else
        gn_tell(editor->listener, "%s", error.message);
}

void gn_builder_remove(gn_editor *editor, gn_ray pointer) {
    gn_build_target target;
    gn_editor_commit(editor);
    if (!gn_builder_aim(editor, pointer, &target) || !target.on_block || !can_build(editor, &target))
        return;
    editor->selected = target.object->id;
    if (target.model->asset.grid->side == 1)
        gn_editor_delete(editor);
    else
        set_block(editor, target.object, (gn_block){.cell = target.solid, .voxel = 0});
}
