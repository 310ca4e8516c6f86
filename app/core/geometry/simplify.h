#pragma once

#include "core/geometry/mesh.h"

/* Reduces a mesh to about `max_triangles`, keeping creases and the seams of colours and textures for as
 * long as the budget allows. Once the creases have to go, so do the normals. */
bool gn_mesh_simplify(gn_mesh *mesh, int max_triangles, gn_error *error);

/* Drops the triangles that change the shape by less than `tolerance` of its extent. Normals stay. A mesh
 * with textures or varying colours is left alone, since they could lose detail where it is flat. */
bool gn_mesh_thin(gn_mesh *mesh, float tolerance, gn_error *error);

/* The same without changing the mesh: writes fewer triangles over its vertices, with all their seams kept,
 * and returns how many, or 0 if it has none to offer. Edges that are rounded stay, since reflections would
 * show their loss. */
int gn_mesh_coarser(const gn_mesh *mesh, float tolerance, gn_triangle *triangles);
