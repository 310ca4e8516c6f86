/* A mesh and its textures in OpenGL's hands, for shaders/gl/mesh.vert. */
#pragma once

#include "core/geometry/mesh.h"
#include "render/gl/gl.h"

/* Level 0 is the mesh itself, and each further one has fewer triangles. */
enum { GN_DETAIL_LEVELS = 5 };

/* Zeroed, it is empty. */
typedef struct {
    const gn_mesh *mesh; /* borrowed */
    vec3s centre;        /* of a sphere around it */
    float radius;
    bool is_sunk; /* part of it is under the desk */
    GLuint vertex_array, buffers[2];
    GLuint *textures;
    int level_count;
    int *first_triangles; /* of each material in each level, and then the total */
} gn_gpu_mesh;

bool gn_gpu_mesh_upload(gn_gpu_mesh *gpu, const gn_mesh *mesh, bool with_levels, gn_error *error);
void gn_gpu_mesh_free(gn_gpu_mesh *gpu);

/* The coarsest level that moves no edge by much of a pixel. It holds on to the `present` one for a while. */
int gn_gpu_mesh_level(const gn_gpu_mesh *gpu, float px_per_length, int present);

/* Draws the triangles of `count` materials from `first` on. */
void gn_gpu_mesh_draw_level(const gn_gpu_mesh *gpu, int level, int first, int count);

static inline void gn_gpu_mesh_draw(const gn_gpu_mesh *gpu, int first, int count) {
    gn_gpu_mesh_draw_level(gpu, 0, first, count);
}

static inline bool gn_gpu_mesh_is_unused(const gn_gpu_mesh *gpu, int material) {
    return gpu->first_triangles[material] == gpu->first_triangles[material + 1];
}

/* Filtering reads past the border of a lightmap's chart, so a mesh is drawn there with each of these shifts,
 * for shaders/gl/sites.vert. They lie all around, the farthest first, and the last is none. */
enum { GN_BORDER_SHIFTS = 13 };

vec2s gn_border_shift(int index, vec2s map_size);
