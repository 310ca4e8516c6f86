/* Checks and writes meshes for 3D printing. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"

/* Fails unless the mesh is watertight: each edge joins exactly two triangles, which agree on the outside. */
bool gn_stl_check(const gn_mesh *mesh, gn_error *error);

/* Writes binary STL, atomically. */
bool gn_stl_write(const char *path, const gn_mesh *mesh_mm, gn_error *error);
