/* Builds block models: voxel models that need no bake. Their faces look up their light in light/slots.h, so
 * an edit shows at once. Only the soft shadow on the desk is traced, coarsely. Thread-safe. */
#pragma once

#include "core/geometry/voxels.h"
#include "scene/model/model.h"

/* A vertex's uv is its position on its face, in cells, plus a multiple of this step: the face's occlusion in
 * u, and its direction in v. shaders/gl/mesh.vert unpacks them. */
enum { GN_SLOT_CODE_STEP = 1024 };

/* Builds the model of `base` with these edits applied. The cells of `base` keep their size and position. The
 * model is left empty on failure. */
bool gn_block_model(const gn_voxels *base, const gn_block *blocks, int count, gn_model *model,
                    gn_error *error);
