/* Converts a mesh to voxels. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/geometry/voxels.h"

enum { GN_MAX_VOXELISED_SIDE = 200 };

/* Fills each cell that the surface passes through with the surface's mean colour there, and then fills the
 * cells that those enclose. The mesh is in millimetres, and need not be closed. Its longest side spans `side`
 * cells. Cells count from 0, and the lowest point rests on z = 0. The caller frees `voxels` after success. */
bool gn_voxelise(const gn_mesh *mesh, int side, gn_voxels *voxels, gn_error *error);
