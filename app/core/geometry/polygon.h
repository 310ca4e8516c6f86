/* Convex polygons in space, and convex solids that are given by their planes. The tolerances assume lengths
 * in millimetres. Thread-safe for separate polygons and meshes. */
#pragma once

#include "core/geometry/mesh.h"

/* A plane, whose inside is where normal . x <= offset. */
typedef struct {
    vec3s normal; /* Outward unit normal. */
    float offset;
} gn_plane;

static inline gn_plane gn_plane_flipped(gn_plane plane) {
    return (gn_plane){.normal = glms_vec3_negate(plane.normal), .offset = -plane.offset};
}

enum { GN_MAX_POLYGON = 96, GN_NO_PLANE = -1 };

/* A convex polygon, whose corners run anticlockwise as seen from outside. An empty polygon has a count of
 * 0. */
typedef struct {
    int count;
    vec3s corners[GN_MAX_POLYGON];
    /* For each corner, the index of the plane that made the edge to the next corner. */
    int cut_by[GN_MAX_POLYGON];
} gn_polygon;

/* Writes a square two metres wide that lies in the plane. Its edges are marked GN_NO_PLANE. */
void gn_polygon_on(gn_plane plane, gn_polygon *polygon);

/* Keeps the part that is inside all the planes. A plane that only grazes the polygon, or contains it, cuts
 * nothing. */
void gn_polygon_clip(gn_polygon *polygon, const gn_plane *planes, int count);

/* Writes the face that planes[index] gives to the solid inside all the planes. The face may be empty. */
void gn_polygon_of_face(const gn_plane *planes, int count, int index, gn_polygon *face);

/* Returns the smallest distance between two parallel lines that enclose the polygon, or 0 if it is empty. */
float gn_polygon_width(const gn_polygon *polygon);

/* Adds a convex polygon as a fan of triangles, with white vertices and no normals. */
bool gn_mesh_add_polygon(gn_mesh *mesh, const vec3s *corners, int count, uint32_t material, gn_error *error);

/* Adds the part of a polygon that is outside the solid inside all the planes. */
bool gn_mesh_add_outside(gn_mesh *mesh, const gn_polygon *polygon, const gn_plane *planes, int count,
                         uint32_t material, gn_error *error);
