/* Tells whether simplifying a mesh has moved its textures. The simplifier sees only positions, so it may
 * stretch a texture over a flat part. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"

/* `coarser` has the vertices and materials of `mesh`. Returns whether nearly all of the colours and textures
 * stay within `distance` of their places. Returns false too if memory runs out. */
bool gn_mesh_keeps_textures(const gn_mesh *mesh, const gn_mesh *coarser, float distance);
