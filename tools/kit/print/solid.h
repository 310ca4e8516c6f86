/* Constructive solid geometry on Open CASCADE, in millimetres. A modeller owns its solids, and frees them
 * when it is destroyed. Once an operation fails, later ones do nothing, and gn_solid_triangles reports the
 * cause. Use a modeller from one thread at a time. */
#pragma once

#include "core/error.h"

typedef struct gn_modeller gn_modeller;

typedef struct {
    int index;
} gn_solid;

/* A face of a convex solid. Each plane is a unit normal and an offset, as in gn_plane. */
typedef struct {
    float plane[4];
    int edge_count;
    float (*edge_planes)[4]; /* Planes that bound the face, anticlockwise as seen from outside. */
} gn_solid_face;

gn_modeller *gn_modeller_create(gn_error *error);
void gn_modeller_destroy(gn_modeller **modeller);

gn_solid gn_solid_of_faces(gn_modeller *modeller, const gn_solid_face *faces, int count);

/* The ball is centred on the origin, and the rod is a cylinder around the Z axis. */
gn_solid gn_solid_ball(gn_modeller *modeller, float radius);
gn_solid gn_solid_rod(gn_modeller *modeller, float diameter, float from_z, float to_z);

/* These functions return a union, an intersection and a difference. Their operands stay valid. */
gn_solid gn_solid_join(gn_modeller *modeller, gn_solid a, gn_solid b);
gn_solid gn_solid_common(gn_modeller *modeller, gn_solid a, gn_solid b);
gn_solid gn_solid_cut(gn_modeller *modeller, gn_solid from, const gn_solid *tools, int count);

/* Meshes a solid to within 0.02 mm. Returns nine coordinates for each of `count` triangles, which the caller
 * frees, or NULL on failure. `pieces` gets the number of disconnected pieces. Fragments too small to print
 * are left out. */
float *gn_solid_triangles(gn_modeller *modeller, gn_solid solid, int *count, int *pieces, gn_error *error);
