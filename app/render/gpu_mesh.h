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

/* Binds a textured material's image to a unit, wrapping as the material says. */
void gn_gpu_mesh_bind_texture(const gn_gpu_mesh *gpu, const gn_material *material, int unit);
