/* Computes normals for meshes whose files have none. Thread-safe for separate meshes. */
#pragma once

#include "core/geometry/mesh.h"

#define GN_CREASE_DEG 35.0f /* The crease angle for a mesh as its file gives it. */

/* Gives a normal to each vertex that has none. Normals are smooth, except across edges sharper than
 * `crease_deg`. Vertices may be split and renumbered. Fails only when memory runs out. */
bool gn_mesh_fill_normals(gn_mesh *mesh, float crease_deg, gn_error *error);
