#pragma once

#include "core/geometry/mesh.h"
#include "core/geometry/voxels.h"

enum { GN_MAX_VOXELISED_SIDE = 200 };

/* Fills the cells that the surface passes through, in its mean colour there, and those that they seal in. The
 * mesh need not be closed. Its longest side takes `side` cells, counted from 0, and its lowest point rests on
 * z = 0. */
bool gn_voxelise(const gn_mesh *mesh, int side, gn_voxels *voxels, gn_error *error);
