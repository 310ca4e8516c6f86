#pragma once

#include "core/geometry/mesh.h"

#define GN_CREASE_DEG 35.0f /* for a mesh as its file gives it */

/* Gives a normal to each vertex that has none: smooth, except across edges sharper than `crease_deg`. */
bool gn_mesh_fill_normals(gn_mesh *mesh, float crease_deg, gn_error *error);
