/* A mesh and its textures in OpenGL's hands, for shaders/mesh.vert. */
#pragma once

#include "geometry/mesh.h"
#include "render/gl.h"

/* Zeroed, it is empty. */
typedef struct {
    const gn_mesh *mesh; /* borrowed */
    vec3s centre;        /* of a sphere around it */
    float radius;
    GLuint vertex_array, buffers[2];
    GLuint *textures;
    int *first_triangles; /* of each material, and then the total */
} gn_gpu_mesh;

bool gn_gpu_mesh_upload(gn_gpu_mesh *gpu, const gn_mesh *mesh, gn_error *error);
void gn_gpu_mesh_free(gn_gpu_mesh *gpu);

/* Draws the triangles of `count` materials from `first` on. */
void gn_gpu_mesh_draw(const gn_gpu_mesh *gpu, int first, int count);

static inline bool gn_gpu_mesh_is_unused(const gn_gpu_mesh *gpu, int material) {
    return gpu->first_triangles[material] == gpu->first_triangles[material + 1];
}

/* Filtering reads past the border of a lightmap's chart, so `draw` is called with shifts all around, the
 * farthest first, for shaders/sites.vert. It stops when that fails. */
bool gn_draw_charts_with_borders(const gn_target *map, bool (*draw)(void *context, vec2s shift),
                                 void *context);
