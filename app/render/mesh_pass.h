/* Draws meshes into the bound target: their depth alone, or lit. */
#pragma once

#include "light/key_lights.h"
#include "render/gpu_mesh.h"

/* Zeroed, it is empty. */
typedef struct {
    GLuint depth[2];  /* [textured] */
    GLuint lit[2][3]; /* [key-lit][plain, textured, or in slots] */
} gn_mesh_pass;

/* The light on one object. */
typedef struct {
    vec3s desk_shade; /* which sets the exposure */
    GLuint lightmap;
    GLuint visibility; /* of the key lights; 0 if there are none */
    const gn_key_light *keys;
    float turn_deg;
    bool in_slots; /* the lightmap is a gn_slot_map, which leaves the desk's bounce to this: */
    vec3s desk_albedo;
} gn_mesh_light;

bool gn_mesh_pass_init(gn_mesh_pass *pass, gn_error *error);
void gn_mesh_pass_free(gn_mesh_pass *pass);

void gn_mesh_pass_depth(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh);

/* In linear light. */
void gn_mesh_pass_lit(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh,
                      const gn_mesh_light *light);
