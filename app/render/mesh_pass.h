/* Draws meshes into a layer: the real probe as a stand-in, and lit models. */
#pragma once

#include "render/lighting.h"

/* Zeroed, it is empty. */
typedef struct {
    GLuint solid, plain, textured;
} gn_mesh_pass;

bool gn_mesh_pass_init(gn_mesh_pass *pass, gn_error *error);
void gn_mesh_pass_free(gn_mesh_pass *pass);

/* Depth only. */
void gn_mesh_pass_solid(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh);

/* Linear light, in the exposure of `desk_shade`. */
void gn_mesh_pass_lit(const gn_mesh_pass *pass, const gn_lit_instance *lit, mat4s clip_from_model,
                      vec3s desk_shade);
