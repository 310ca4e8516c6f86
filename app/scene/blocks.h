/* Edits voxel models: the user adds blocks to them and removes blocks from them. Cells are those of the
 * model's own voxel grid. The functions keep no state of their own. */
#pragma once

#include "core/geometry/raycast.h"
#include "scene/placement.h"

#define GN_BLOCK_MODEL GN_BUILTIN_PREFIX "block"

/* Returns whether the source is a voxel file, or a mesh that is to be voxelised. */
bool gn_source_is_voxels(const gn_model_source *source);

/* Records an edit of one of an object's cells. Fails if the cell is out of range, or if the scene holds
 * GN_MAX_BLOCK_EDITS already. */
bool gn_scene_set_block(gn_scene *scene, gn_object *object, gn_block block, gn_error *error);

/* Returns an object's edits, oldest first, in an array that the caller frees. Returns NULL if memory runs
 * out. */
gn_block *gn_object_blocks(const gn_scene *scene, const gn_object *object, int *count, gn_error *error);

/* Returns the cell that holds a point of the board frame. The model must be a block model. */
gn_cell gn_block_cell_at(const gn_model *model, gn_placement placement, vec3s board_mm);

/* Converts a point from a block model's grid, in cells, to the board frame. */
vec3s gn_block_point_mm(const gn_model *model, gn_placement placement, vec3s cells);
