#pragma once

#include "core/geometry/mesh.h"

/* Makes every side that can be seen from outside a front face: turns over the triangles of a model
 * that is inside out, and doubles those of leaves and open shells. Each side then has its own light.
 * The mesh is in the model frame. */
bool gn_mesh_face_outward(gn_mesh *mesh, gn_error *error);
