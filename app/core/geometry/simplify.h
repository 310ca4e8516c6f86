/* Reduces the number of a mesh's triangles, with meshoptimizer. Thread-safe for separate meshes. */
#pragma once

#include "core/geometry/mesh.h"

/* Reduces a mesh to about `max_triangles`, and at worst twice as many. Keeps creases and the seams of colours
 * and textures for as long as that budget allows. If the creases have to go, the normals are zeroed too.
 * Fails only when memory runs out. */
bool gn_mesh_simplify(gn_mesh *mesh, int max_triangles, gn_error *error);

bool gn_mesh_has_varying_colours(const gn_mesh *mesh);

/* Drops the triangles that change the shape by less than `tolerance`, a fraction of the mesh's extent.
 * Normals stay. A mesh with textures, varying colours or a rig is left alone, since those could lose detail
 * where the surface is flat. Fails only when memory runs out. */
bool gn_mesh_thin(gn_mesh *mesh, float tolerance, gn_error *error);

/* Writes a coarser level of detail over the mesh's own vertices into `triangles`, which has room for
 * triangle_count. `tolerance` is as for gn_mesh_thin. Seams stay, and so do rounded edges, since reflections
 * would show their loss. Textures may slide; see gn_mesh_keeps_textures. Returns the number of triangles, or
 * 0 if the mesh has a rig or memory runs out. */
int gn_mesh_coarser(const gn_mesh *mesh, float tolerance, gn_triangle *triangles);
