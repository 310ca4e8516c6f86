/* Triangle meshes with materials. Front faces wind anticlockwise. Threads may share a mesh while none changes
 * it. The functions that take a gn_error fail only when memory runs out. */
#pragma once

#include "core/geometry/material.h"
#include "core/geometry/rig.h"
#include "core/image.h"

typedef struct {
    vec3s position;
    vec3s normal;      /* Unit normal, or zero where the file gave none. */
    vec3s colour;      /* Linear RGB factor of the material's albedo. */
    vec2s uv;          /* Texture coordinates, with (0, 0) at the top left corner. */
    vec2s lightmap_uv; /* Lightmap coordinates, which the bake sets. */
    /* Tangent as in glTF, or zero where none is needed. The bitangent is w * cross(normal, tangent). */
    vec4s tangent;
    vec2s second_uv;    /* A second set of texture coordinates; see gn_texture_use. */
    float transparency; /* The vertex's alpha is 1 minus this. */
    /* Number of the rig's binding that moves the vertex, counted from 1, or 0 for none. It is negated if the
     * vertex faces the other way than its binding. */
    int32_t binding;
} gn_vertex;

/* Returns a vertex's tangent, given a texture's rightward and upward directions on the surface. Returns zero
 * if `right` is zero or not finite. */
vec4s gn_tangent_of(vec3s normal, vec3s right, vec3s up);

/* Returns the place in a texture that a vertex shows. */
static inline vec2s gn_vertex_uv(const gn_vertex *vertex, const gn_texture_use *use) {
    return gn_uv_apply(&use->from_vertex, use->on_second_uv ? vertex->second_uv : vertex->uv);
}

/* Makes a vertex face the other way. */
static inline void gn_vertex_turn_over(gn_vertex *vertex) {
    vertex->normal = glms_vec3_negate(vertex->normal);
    vertex->tangent = glms_vec4_negate(vertex->tangent);
    vertex->binding = -vertex->binding;
}

typedef struct {
    uint32_t corners[3];
    uint32_t material;
} gn_triangle;

/* A mesh owns its arrays and textures. A zeroed mesh is empty and ready to grow. No two materials share a
 * vertex. */
typedef struct {
    gn_vertex *vertices;
    gn_triangle *triangles;
    gn_material *materials;
    gn_image *textures;
    int vertex_count, triangle_count, material_count, texture_count;
    gn_rig rig;        /* It is empty unless the model has animations. The vertices are in its rest pose. */
    gn_name *variants; /* The names of the sets of materials that the file offers. */
    int variant_count;
} gn_mesh;

void gn_mesh_free(gn_mesh *mesh);

/* Free the copy whether or not this succeeds. */
bool gn_mesh_copy(const gn_mesh *mesh, gn_mesh *copy, gn_error *error);

void gn_vertex_transform(gn_vertex *vertex, const gn_affine *map);

/* Moves the vertices, the rig and the materials' lengths into another frame. The map must not mirror or
 * stretch. */
void gn_mesh_transform(gn_mesh *mesh, const gn_affine *map);

/* Makes room for this many more vertices and triangles. The caller fills them in and raises the counts. */
bool gn_mesh_reserve(gn_mesh *mesh, int vertices, int triangles, gn_error *error);

bool gn_mesh_add_material(gn_mesh *mesh, gn_material material, gn_error *error);

/* Appends a texture. Takes ownership of its pixels and zeroes `texture`, even on failure. */
bool gn_mesh_add_texture(gn_mesh *mesh, gn_image *texture, gn_error *error);

/* Gives each triangle vertices of its own, in order, so that they can be edited one by one. */
bool gn_mesh_unweld(gn_mesh *mesh, gn_error *error);

/* Writes three indices for each triangle, and the material of each vertex that is used. */
void gn_mesh_list_corners(const gn_mesh *mesh, uint32_t *indices, uint32_t *material_of);

/* Merges identical vertices of one material, and drops unused ones. */
bool gn_mesh_weld(gn_mesh *mesh, gn_error *error);

/* Returns an id for each vertex, or NULL on failure. Ids are below vertex_count, and vertices at one position
 * share an id. The caller frees the array. */
uint32_t *gn_mesh_position_ids(const gn_mesh *mesh, gn_error *error);

/* Returns the number of the one joint that carries a vertex, counted from 1, or 0 if none or several do. */
int gn_mesh_rigid_part(const gn_mesh *mesh, const gn_vertex *vertex);

float gn_mesh_area(const gn_mesh *mesh);

gn_box gn_mesh_bounds(const gn_mesh *mesh);

/* Returns the distance from `centre` to the farthest vertex. */
float gn_mesh_radius(const gn_mesh *mesh, vec3s centre);

static inline gn_vertex *gn_mesh_corner(const gn_mesh *mesh, int triangle, int corner) {
    return &mesh->vertices[mesh->triangles[triangle].corners[corner]];
}

/* Returns a vector that points out of a triangle's front face, and whose length is the triangle's area. */
vec3s gn_mesh_area_vector(const gn_mesh *mesh, int triangle);

/* Returns the vertex at barycentric weights within a triangle. It has no tangent and no binding. */
gn_vertex gn_mesh_interpolate(const gn_mesh *mesh, int triangle, vec3s weights);

/* Writes the linear albedo at barycentric weights within a triangle. Returns false where the surface has a
 * hole. */
bool gn_mesh_albedo(const gn_mesh *mesh, int triangle, vec3s weights, vec3s *albedo);

/* What a point of a surface does to light, as far as diffuse lighting and shadows need to know. */
typedef struct {
    vec3s albedo; /* The diffuse albedo of the material that is there. */
    vec3s passed; /* This share of the light goes straight on, through holes, blending and transmission. */
    float matte;  /* This share of the surface reflects with that albedo. */
} gn_scattering;

gn_scattering gn_mesh_scattering(const gn_mesh *mesh, int triangle, vec3s weights);

/* Returns a finish's roughness at a vertex's uv. The finish's texture numbers refer to this mesh. */
float gn_mesh_roughness(const gn_mesh *mesh, const gn_finish *finish, vec2s uv);

/* Returns the area-weighted mean of the albedo at the triangles' centres. */
vec3s gn_mesh_mean_albedo(const gn_mesh *mesh);
