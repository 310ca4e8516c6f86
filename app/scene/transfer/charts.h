/* Segments a mesh into charts, each of which projects onto a plane without folding or overlapping.
 * Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"

/* This is the highest texel density that gn_charts_grow accepts. */
#define GN_MAX_TEXELS_PER_UNIT 280.0f

/* A set of charts owns its arrays. */
typedef struct {
    int count;
    int *chart_of; /* Each triangle's chart, counted from 0. */
    mat3s *frames; /* Each chart's axes. The third column is the direction of projection. */
} gn_charts;

/* Grows charts from the largest triangles first. The mesh must fit a unit cube. */
bool gn_charts_grow(const gn_mesh *mesh, float texels_per_unit, gn_charts *charts, gn_error *error);
void gn_charts_free(gn_charts *charts);

/* Returns a point's barycentric weights in a 2D triangle. At least one is negative outside the triangle. */
vec3s gn_planar_weights(const vec2s corners[3], vec2s point);

/* Returns the distance from `point` to a 2D triangle, and sets the barycentric weights of the nearest point.
 */
float gn_nearest_in_triangle(const vec2s corners[3], vec2s point, vec3s *weights);
