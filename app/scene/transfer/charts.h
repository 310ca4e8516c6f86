/* Cuts a mesh into charts that each project onto a plane without folding or overlapping. */
#pragma once

#include "core/geometry/mesh.h"

/* The mesh must fit a unit cube, and `texels_per_unit` be at most this. */
#define GN_MAX_TEXELS_PER_UNIT 280.0f

typedef struct {
    int count;
    int *chart_of; /* for each triangle */
    mat3s *frames; /* for each chart; the third column is the direction of projection */
} gn_charts;

bool gn_charts_grow(const gn_mesh *mesh, float texels_per_unit, gn_charts *charts, gn_error *error);
void gn_charts_free(gn_charts *charts);

/* Barycentric weights of a point in a triangle of the plane; they leave [0, 1] outside it. */
vec3s gn_planar_weights(const vec2s corners[3], vec2s point);
