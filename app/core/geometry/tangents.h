/* Tangents for meshes whose files have none. */
#pragma once

#include "core/geometry/mesh.h"

/* Gives one to each vertex that lacks it and whose material needs it, along the u of its normal map. The mesh
 * must have normals. */
bool gn_mesh_fill_tangents(gn_mesh *mesh, gn_error *error);
