/* Orients a mesh's triangles by testing which of their sides can be seen from outside. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"

/* Makes every visible side a front face, so that each side gets its own light. It flips the triangles of a
 * model that is inside out, and duplicates those of leaves and open shells. A see-through material says
 * itself whether it has two sides. The mesh must be in the model
 * frame. */
bool gn_mesh_face_outward(gn_mesh *mesh, gn_error *error);
