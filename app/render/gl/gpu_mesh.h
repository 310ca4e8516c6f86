/* Holds a mesh and its textures in OpenGL, for shaders/gl/mesh.vert and sites.vert. Use it on the thread
 * that owns the OpenGL context. */
#pragma once

#include "core/geometry/mesh.h"
#include "render/gl/gl.h"

/* Level 0 is the mesh itself, and each further one has fewer triangles. */
enum { GN_DETAIL_LEVELS = 5 };

/* A GPU mesh owns its OpenGL objects and its arrays. A zeroed one is empty. */
typedef struct {
    const gn_mesh *mesh; /* The mesh is borrowed, and must outlive this copy. */
    vec3s centre;        /* This and the radius give a bounding sphere, in the mesh's frame. */
    float radius;
    bool is_sunk;                    /* Part of the mesh lies under the desk, and must be clipped. */
    GLuint vertex_array, buffers[2]; /* The buffers hold the vertices and the indices. */
    GLuint *textures;                /* There is one for each of the mesh's textures. */
    int level_count;                 /* So many levels are fit to be seen. */
    int shadow_level_count; /* Those that follow keep the shape but not the textures, and only cast shadows.
                             */
    int *first_triangles;   /* They index each material's start in each level, and end with the total. */
    uint32_t *indices;      /* These are the corners of all those triangles, as in the buffer. */
    /* Vertices that triangles join have the same number here. No attribute jumps across the edges that they
     * share. */
    uint32_t *patches;
} gn_gpu_mesh;

/* Uploads the mesh, and with `with_levels` any coarser levels that can be made. Free the result whether or
 * not this succeeds. */
bool gn_gpu_mesh_upload(gn_gpu_mesh *gpu, const gn_mesh *mesh, bool with_levels, gn_error *error);
void gn_gpu_mesh_free(gn_gpu_mesh *gpu);

/* Creates a mipmapped copy of an image that stands for one of a mesh's textures. The caller deletes it. */
GLuint gn_gpu_texture_create(const gn_mesh *mesh, int texture, const gn_image *image);

/* Other vertices for the triangles of a GPU mesh. It owns its OpenGL objects, and a zeroed one is empty. */
typedef struct {
    GLuint vertex_array, buffer;
} gn_gpu_vertices;

/* Uploads the vertices of view->mesh, and points the view at them. The view is a copy of a gn_gpu_mesh, which
 * borrows from the original and is never freed. */
void gn_gpu_vertices_upload(gn_gpu_vertices *vertices, gn_gpu_mesh *view);
void gn_gpu_vertices_free(gn_gpu_vertices *vertices);

/* Returns the coarsest level that moves no edge by as much as a pixel, when the mesh's longest side covers
 * `px_per_length` pixels. Hysteresis favours the `present` level, so that two do not alternate. */
int gn_gpu_mesh_level(const gn_gpu_mesh *gpu, float px_per_length, int present);

/* Returns the coarsest level for a shadow map, in which the mesh's longest side covers this many texels. */
int gn_gpu_mesh_shadow_level(const gn_gpu_mesh *gpu, float texels_per_length);

/* Returns the first triangle of each material in a level, and then the end of the last. */
static inline int *gn_gpu_mesh_first_triangles(const gn_gpu_mesh *gpu, int level) {
    return gpu->first_triangles + level * gpu->mesh->material_count;
}

/* Draws the triangles of `count` materials from `first` on. */
void gn_gpu_mesh_draw_level(const gn_gpu_mesh *gpu, int level, int first, int count);

static inline void gn_gpu_mesh_draw(const gn_gpu_mesh *gpu, int first, int count) {
    gn_gpu_mesh_draw_level(gpu, 0, first, count);
}

/* Returns whether no triangle has this material. */
static inline bool gn_gpu_mesh_is_unused(const gn_gpu_mesh *gpu, int material) {
    return gpu->first_triangles[material] == gpu->first_triangles[material + 1];
}

/* Filtering reads past the borders of a lightmap's charts. To fill those texels, a mesh is drawn into its
 * lightmap once with each of this many shifts. They lie on two rings, the outer one first, and the last is
 * zero. */
enum { GN_BORDER_SHIFTS = 13 };

/* Returns a shift in lightmap uv, for a map whose size is given in texels. */
vec2s gn_border_shift(int index, vec2s map_size);
