/* Undoes what a bake does to a mesh for its lightmap. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"

/* Drops one of each two triangles that lie back to back, which would shadow each other in a path tracer, and
 * closes the seams between the lightmap's charts. Fails only when memory runs out. */
bool gn_mesh_keep_single_sides(gn_mesh *mesh, gn_error *error);
