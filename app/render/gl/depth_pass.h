/* Draws the depths of a mesh, with the holes that its textures cut out. Use it on the thread that owns the
 * OpenGL context. */
#pragma once

#include "render/gl/gpu_mesh.h"

/* A zeroed pass is empty. */
typedef struct {
    GLuint solid, cut_out; /* The programs for materials without holes and with them. */
} gn_depth_pass;

bool gn_depth_pass_init(gn_depth_pass *pass, gn_error *error);
void gn_depth_pass_free(gn_depth_pass *pass);

/* Draws into the bound target, and leaves its colours as they are. */
void gn_depth_pass_draw(const gn_depth_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh);
