/* Draws the depths of a mesh's opaque materials, with the holes that their alpha cuts out. Use it on the
 * thread that owns the OpenGL context. */
#pragma once

#include "render/gl/gpu_mesh.h"

/* A zeroed pass is empty. */
typedef struct {
    GLuint programs[3]; /* They are for no holes, for holes, and for holes in a texture. */
} gn_depth_pass;

bool gn_depth_pass_init(gn_depth_pass *pass, gn_error *error);
void gn_depth_pass_free(gn_depth_pass *pass);

/* Draws one level of detail into the bound target, and leaves its colours as they are. */
void gn_depth_pass_draw(const gn_depth_pass *pass, const gn_gpu_mesh *mesh, int level, mat4s clip_from_mesh);
