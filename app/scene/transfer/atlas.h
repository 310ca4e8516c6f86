/* Lays a mesh out in a lightmap, so that the resolution of its lighting does not depend on its triangles.
 * Positions are in the model frame. Threads may share an atlas that none of them changes. */
#pragma once

#include "core/geometry/mesh.h"

/* A site is the surface point at which a texel's light is sampled. */
typedef struct {
    int chart; /* The chart, counted from 1, or 0 for a texel that nothing reads. */
    vec3s position;
    vec3s normal;      /* The interpolated shading normal. */
    vec3s face_normal; /* The geometric normal of the triangle. */
    int material;      /* The index of the mesh's material. */
    vec2s uv;          /* The material's texture coordinates. */
    int triangle;
    vec3s weights; /* The barycentric weights of the position in that triangle. */
} gn_site;

/* Returns the form factor from an unoccluded surface to the infinite desk: the cosine-weighted fraction of
 * its hemisphere that lies below the horizon. */
static inline float gn_desk_in_view(vec3s normal) {
    return (1 - normal.z) / 2;
}

typedef struct {
    int width, height;
    gn_site *sites; /* The sites are indexed [row][column], and the caller frees them. */
} gn_atlas;

/* Sets the lightmap coordinates of a mesh that fits a unit cube, and gives its surface about `texels` texels.
 * Every texel that bilinear filtering can reach from a triangle gets a site in that triangle's chart. */
bool gn_atlas_build(gn_mesh *mesh, int texels, gn_atlas *atlas, gn_error *error);

/* Finds the sites of a mesh that already has lightmap coordinates, and puts them all in chart 1. */
bool gn_atlas_of_baked(const gn_mesh *mesh, int width, int height, gn_atlas *atlas, gn_error *error);

/* Returns the index of the texel under lightmap coordinates. */
static inline int gn_texel_under(vec2s uv, int width, int height) {
    return gn_wrapped_texel(uv.y, GN_WRAP_CLAMP, height) * width +
           gn_wrapped_texel(uv.x, GN_WRAP_CLAMP, width);
}

int gn_atlas_chart_count(const gn_atlas *atlas);
