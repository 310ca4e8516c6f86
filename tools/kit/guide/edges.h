/* Finds the lines of a technical drawing: a mesh's borders, creases and silhouettes. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"

typedef struct {
    vec3s from, to;
} gn_edge;

/* Returns the edges to draw for a distant viewer in the unit direction `toward`, whether or not they are
 * hidden. The mesh is in millimetres. The caller frees the array, which is NULL on failure. */
gn_edge *gn_edges_to_draw(const gn_mesh *mesh, vec3s toward, int *count, gn_error *error);
