/* Blocks that the user stacks on a voxel model, or takes from it. */
#pragma once

#include "core/geometry/raycast.h"
#include "scene/scene.h"

#define GN_BLOCK_MODEL GN_BUILTIN_PREFIX "block"

bool gn_source_is_voxels(const gn_model_source *source);

/* Sets one cell of an object; an empty voxel removes the block. */
bool gn_scene_set_block(gn_scene *scene, gn_object *object, gn_block block, gn_error *error);

/* The blocks that were set, oldest first, or NULL. Free them. */
gn_block *gn_object_blocks(const gn_scene *scene, const gn_object *object, int *count, gn_error *error);

/* The cell of a block model that holds a point of the board. */
gn_cell gn_block_cell_at(const gn_model *model, gn_placement placement, vec3s board_mm);

/* A point in cells, on the board. */
vec3s gn_block_point_mm(const gn_model *model, gn_placement placement, vec3s cells);
