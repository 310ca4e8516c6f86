/* Computes tangents for meshes whose files have none. Thread-safe for separate meshes. */
#pragma once

#include "core/geometry/mesh.h"

/* Gives a tangent to each vertex that lacks one and whose material needs one. The tangent follows the u axis
 * of the normal map. The mesh must have normals. Fails only when memory runs out. */
bool gn_mesh_fill_tangents(gn_mesh *mesh, gn_error *error);
