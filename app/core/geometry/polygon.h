/* Convex polygons in space, and convex solids given by their planes. Made for lengths in millimetres. */
#pragma once

#include "core/geometry/mesh.h"

/* Its inside is where normal . x <= offset. */
typedef struct {
    vec3s normal; /* unit length */
    float offset;
} gn_plane;

static inline gn_plane gn_plane_flipped(gn_plane plane) {
    return (gn_plane){glms_vec3_negate(plane.normal), -plane.offset};
}

enum { GN_MAX_POLYGON = 96, GN_NO_PLANE = -1 };

/* Anticlockwise, seen from outside. Empty, it has no corners. */
typedef struct {
    int count;
    vec3s corners[GN_MAX_POLYGON];
    int cut_by[GN_MAX_POLYGON]; /* the plane that made the edge from each corner to the next */
} gn_polygon;

/* A square two metres wide, whose edges are cut by GN_NO_PLANE. */
void gn_polygon_on(gn_plane plane, gn_polygon *polygon);

/* Keeps what is inside all the planes. One that only grazes the polygon, or holds it, cuts nothing. */
void gn_polygon_clip(gn_polygon *polygon, const gn_plane *planes, int count);

/* One face of the solid inside all the planes. */
void gn_polygon_of_face(const gn_plane *planes, int count, int index, gn_polygon *face);

/* The least distance between two parallel lines that hold it. */
float gn_polygon_width(const gn_polygon *polygon);

bool gn_mesh_add_polygon(gn_mesh *mesh, const vec3s *corners, int count, uint32_t material, gn_error *error);

/* Adds the part of a polygon that is outside the solid inside all the planes. */
bool gn_mesh_add_outside(gn_mesh *mesh, const gn_polygon *polygon, const gn_plane *planes, int count,
                         uint32_t material, gn_error *error);
