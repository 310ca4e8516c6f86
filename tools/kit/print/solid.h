/* Constructive solid geometry, on Open CASCADE, in millimetres. Solids live in a shop, and go with it. Once
 * an operation fails, the rest do nothing, and gn_solid_triangles gives the cause. Use a shop from one thread
 * at a time. */
#pragma once

#include "core/error.h"

typedef struct gn_shop gn_shop;

typedef struct {
    int index;
} gn_solid;

/* A face of a convex solid. The planes are in gn_plane's terms: a unit normal and an offset. */
typedef struct {
    float plane[4];
    int edge_count;
    float (*edge_planes)[4]; /* anticlockwise, seen from outside */
} gn_solid_face;

gn_shop *gn_shop_create(gn_error *error);
void gn_shop_destroy(gn_shop **shop);

gn_solid gn_solid_of_faces(gn_shop *shop, const gn_solid_face *faces, int count);

/* Around the origin, and along Z. */
gn_solid gn_solid_ball(gn_shop *shop, float radius);
gn_solid gn_solid_rod(gn_shop *shop, float diameter, float from_z, float to_z);

gn_solid gn_solid_join(gn_shop *shop, gn_solid a, gn_solid b);
gn_solid gn_solid_common(gn_shop *shop, gn_solid a, gn_solid b);
gn_solid gn_solid_cut(gn_shop *shop, gn_solid from, const gn_solid *tools, int count);

/* Returns nine numbers for each triangle, within 0.02 mm of the surface, or NULL. Free them. Crumbs too small
 * to print are left out. */
float *gn_solid_triangles(gn_shop *shop, gn_solid solid, int *count, int *pieces, gn_error *error);
