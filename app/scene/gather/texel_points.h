/* The point of a mesh that each texel of its lightmap stands for. The points are given within triangles, so
 * they follow the mesh into any stance. They are read-only once made, so threads may share them. */
#pragma once

#include "core/geometry/mesh.h"
#include "scene/transfer/transfer.h"

typedef struct {
    int texel; /* Its index, row by row. */
    int triangle;
    vec3s weights;
} gn_texel_point;

/* It owns its arrays, and a zeroed one is empty. */
typedef struct {
    gn_lightmap_size size;
    int count;
    gn_texel_point *points; /* There is one for each texel that filtering can reach. */
    int *point_of;          /* Each texel has the index of its point, or 0 if it has none. */
} gn_texel_points;

/* Free the result whether or not this succeeds. */
bool gn_texel_points_init(gn_texel_points *points, const gn_mesh *mesh, gn_lightmap_size size,
                          gn_error *error);
void gn_texel_points_free(gn_texel_points *points);

/* Returns the index of the point whose texel covers a place in a triangle. */
int gn_texel_point_near(const gn_texel_points *points, const gn_mesh *mesh, int triangle, vec3s weights);

static inline vec3s gn_texel_position(const gn_texel_point *point, const gn_mesh *mesh) {
    vec3s sum = gn_grey(0);
    for (int c = 0; c < 3; c++)
        sum = gn_along(sum, gn_mesh_corner(mesh, point->triangle, c)->position, point->weights.raw[c]);
    return sum;
}

/* Returns the shading normal, which has unit length. */
static inline vec3s gn_texel_normal(const gn_texel_point *point, const gn_mesh *mesh) {
    vec3s sum = gn_vec3(0, 0, 1e-6f);
    for (int c = 0; c < 3; c++)
        sum = gn_along(sum, gn_mesh_corner(mesh, point->triangle, c)->normal, point->weights.raw[c]);
    return gn_unit(sum);
}
