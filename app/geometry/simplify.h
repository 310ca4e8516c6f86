#pragma once

#include "geometry/mesh.h"

/* Reduces a mesh to about `max_triangles`, keeping texture and colour seams for as long as the budget
 * allows. A mesh that it changes loses its normals. */
bool gn_mesh_simplify(gn_mesh *mesh, int max_triangles, gn_error *error);
