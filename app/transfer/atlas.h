/* Lays a mesh out in a lightmap, so that the detail of its lighting does not depend on its triangles. */
#pragma once

#include "geometry/mesh.h"

/* The point of a surface that a texel stands for. */
typedef struct {
    int chart; /* counted from 1; 0 for a texel that nothing reads */
    vec3s position;
    vec3s normal;      /* for shading */
    vec3s face_normal; /* of the triangle itself */
} gn_site;

typedef struct {
    int width, height;
    gn_site *sites; /* [row][column]; free it */
} gn_atlas;

/* Sets the lightmap coordinates of a mesh that fits a unit cube, giving its surface about `texels`.
 * Every texel that bilinear filtering can reach from a triangle gets a site in that triangle's chart. */
bool gn_atlas_build(gn_mesh *mesh, int texels, gn_atlas *atlas, gn_error *error);
