/* A voxel model that needs no bake. Its faces look their light up in the slots of light/slots.h, so a change
 * of its blocks shows at once. Only the soft shadow under it is traced, coarsely. */
#pragma once

#include "core/geometry/voxels.h"
#include "scene/model/model.h"

/* A vertex's uv is its place on its face in cells, plus this times the face's occlusion in u and its
 * direction in v. shaders/gl/mesh.vert takes them apart. */
enum { GN_SLOT_CODE_STEP = 1024 };

/* The model of `base` after these blocks are set. It keeps base's size and place. */
bool gn_block_model(const gn_voxels *base, const gn_block *blocks, int count, gn_model *model,
                    gn_error *error);
