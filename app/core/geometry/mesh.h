/* Triangle meshes with materials. Front faces wind anticlockwise. */
#pragma once

#include "core/geometry/material.h"
#include "core/image.h"

typedef struct {
    vec3s position;
    vec3s normal;      /* unit length, or zero where the file gave none */
    vec3s colour;      /* linear; multiplies the material's */
    vec2s uv;          /* (0, 0) is the top left corner of a texture */
    vec2s lightmap_uv; /* set by the bake */
    vec4s tangent;     /* as in glTF: the bitangent is w times the normal crossed with it; zero where none is
                          needed */
} gn_vertex;

/* From a texture's rightward and upward directions on the surface. */
vec4s gn_tangent_of(vec3s normal, vec3s right, vec3s up);

typedef struct {
    uint32_t corners[3];
    uint32_t material;
} gn_triangle;

/* Owns its arrays. A zeroed mesh is empty and ready to grow. No two materials share a vertex. */
typedef struct {
    gn_vertex *vertices;
    gn_triangle *triangles;
    gn_material *materials;
    gn_image *textures;
    int vertex_count, triangle_count, material_count, texture_count;
} gn_mesh;

void gn_mesh_free(gn_mesh *mesh);

/* Makes room for this many more of each beyond the present counts, which the caller then raises. */
bool gn_mesh_reserve(gn_mesh *mesh, int vertices, int triangles, gn_error *error);

bool gn_mesh_add_material(gn_mesh *mesh, gn_material material, gn_error *error);

/* Takes the image's pixels in every case. */
bool gn_mesh_add_texture(gn_mesh *mesh, gn_image *texture, gn_error *error);

/* Gives each triangle vertices of its own, in order, so that they can be edited one by one. */
bool gn_mesh_unweld(gn_mesh *mesh, gn_error *error);

/* Writes three indices for each triangle, and the material of each vertex that is used. */
void gn_mesh_list_corners(const gn_mesh *mesh, uint32_t *indices, uint32_t *material_of);

/* Merges identical vertices of one material, and drops unused ones. */
bool gn_mesh_weld(gn_mesh *mesh, gn_error *error);

/* For each vertex, a number below vertex_count that vertices at the same position share. Free it. */
uint32_t *gn_mesh_position_ids(const gn_mesh *mesh, gn_error *error);

gn_box gn_mesh_bounds(const gn_mesh *mesh);

/* The distance to the farthest vertex. */
float gn_mesh_radius(const gn_mesh *mesh, vec3s centre);

static inline gn_vertex *gn_mesh_corner(const gn_mesh *mesh, int triangle, int corner) {
    return &mesh->vertices[mesh->triangles[triangle].corners[corner]];
}

/* Points out of the front face; its length is the triangle's area. */
vec3s gn_mesh_area_vector(const gn_mesh *mesh, int triangle);

/* The vertex at barycentric weights within a triangle. */
gn_vertex gn_mesh_interpolate(const gn_mesh *mesh, int triangle, vec3s weights);

/* The linear albedo at a point of a triangle. Returns false where the surface has a hole. */
bool gn_mesh_albedo(const gn_mesh *mesh, int triangle, vec3s weights, vec3s *albedo);

/* Of a finish that uses the mesh's textures. */
float gn_mesh_roughness(const gn_mesh *mesh, const gn_finish *finish, vec2s uv);

/* Over its area. */
vec3s gn_mesh_mean_albedo(const gn_mesh *mesh);
