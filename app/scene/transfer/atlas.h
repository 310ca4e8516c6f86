/* Lays a mesh out in a lightmap, so that the detail of its lighting does not depend on its triangles. */
#pragma once

#include "core/geometry/mesh.h"

/* The point of a surface that a texel stands for. */
typedef struct {
    int chart; /* counted from 1; 0 for a texel that nothing reads */
    vec3s position;
    vec3s normal;      /* for shading */
    vec3s face_normal; /* of the triangle itself */
    int material;
    vec2s uv;
} gn_site;

/* The share of a lone surface's light that comes from below the horizon, where all is equally bright. */
static inline float gn_desk_in_view(vec3s normal) {
    return (1 - normal.z) / 2;
}

typedef struct {
    int width, height;
    gn_site *sites; /* [row][column]; free it */
} gn_atlas;

/* Sets the lightmap coordinates of a mesh that fits a unit cube, giving its surface about `texels`.
 * Every texel that bilinear filtering can reach from a triangle gets a site in that triangle's chart. */
bool gn_atlas_build(gn_mesh *mesh, int texels, gn_atlas *atlas, gn_error *error);

/* Finds the sites of a mesh that is laid out already. They are all in chart 1. */
bool gn_atlas_of_baked(const gn_mesh *mesh, int width, int height, gn_atlas *atlas, gn_error *error);

int gn_atlas_chart_count(const gn_atlas *atlas);
