#include "scene/blocks.h"

#include <stdlib.h>
#include <string.h>

#include "io/model/vox_file.h"

bool gn_source_is_voxels(const gn_model_source *source) {
    return source->voxels || gn_is_vox_name(source->name.text) ||
           strcmp(source->name.text, GN_BLOCK_MODEL) == 0;
}

bool gn_scene_set_block(gn_scene *scene, gn_object *object, gn_block block, gn_error *error) {
    const int *at = block.cell.at;
    if (at[2] < 0 || at[2] >= GN_MAX_VOXEL_SIDE || abs(at[0]) >= GN_MAX_VOXEL_SIDE ||
        abs(at[1]) >= GN_MAX_VOXEL_SIDE)
        return gn_fail(error, "a block must be on or above the desk, and within %d cells of its model",
                       GN_MAX_VOXEL_SIDE);
    if (scene->edit_count == GN_MAX_BLOCK_EDITS)
        return gn_fail(error,
                       "a scene holds at most %d changes of blocks, undone ones too; saving it and starting "
                       "again drops those that no longer show",
                       GN_MAX_BLOCK_EDITS);
    scene->edits[scene->edit_count++] = (gn_block_edit){.block = block, .previous = object->last_edit};
    object->last_edit = scene->edit_count;
    return true;
}

gn_block *gn_object_blocks(const gn_scene *scene, const gn_object *object, int *count, gn_error *error) {
    *count = 0;
    for (int edit = object->last_edit; edit; edit = scene->edits[edit - 1].previous)
        ++*count;
    gn_block *blocks = gn_alloc((size_t)*count, sizeof *blocks, error);
    for (int edit = object->last_edit, i = *count; blocks && edit; edit = scene->edits[edit - 1].previous)
        blocks[--i] = scene->edits[edit - 1].block;
    return blocks;
}

gn_cell gn_block_cell_at(const gn_model *model, gn_placement placement, vec3s board_mm) {
    return gn_cell_holding(
        gn_along(model->asset.grid->origin_cells,
                 glms_mat4_mulv3(glms_mat4_inv(gn_board_from_model(placement)), board_mm, 1),
                 model->asset.grid->side));
}

vec3s gn_block_point_mm(const gn_model *model, gn_placement placement, vec3s cells) {
    return glms_mat4_mulv3(
        gn_board_from_model(placement),
        glms_vec3_divs(glms_vec3_sub(cells, model->asset.grid->origin_cells), model->asset.grid->side), 1);
}
