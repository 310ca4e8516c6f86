/* Draws meshes into the bound target: their depth alone, or lit. */
#pragma once

#include "light/key_lights.h"
#include "render/gl/material.h"
#include "render/look/style.h"
#include "render/reflect/gpu_gloss.h"

struct gn_look_textures;

/* Zeroed, it is empty. */
typedef struct {
    GLuint depth[2]; /* [textured] */
    gn_variants lit;
} gn_mesh_pass;

/* The light on one object. */
typedef struct {
    vec3s desk_shade; /* which sets the exposure */
    float gamma;
    GLuint lightmap;
    GLuint visibility; /* of the key lights; 0 if there are none */
    const gn_key_light *keys;
    float turn_deg;
    bool in_slots; /* the lightmap is a gn_slot_map, which leaves the desk's bounce to this: */
    vec3s desk_albedo;
    const gn_paint *paint;
    mat3s emission; /* see gn_instance */
    int detail_level;

    const gn_gpu_gloss *gloss; /* NULL draws every material matte */
    GLuint baked_gloss;        /* a lightmap that stands in for it, or 0 */
    vec3s baked_eye;
} gn_mesh_light;

bool gn_mesh_pass_init(gn_mesh_pass *pass, gn_error *error);
void gn_mesh_pass_free(gn_mesh_pass *pass);

void gn_mesh_pass_depth(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh);

/* The look of one object. */
typedef struct {
    const gn_style *style;
    const struct gn_look_textures *textures;
    mat4s camera_from_mesh;
    GLuint nearer_geometry; /* if not 0, only what lies behind this is drawn */
} gn_mesh_look;

/* In the camera's coded values. */
bool gn_mesh_pass_lit(gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh,
                      const gn_mesh_light *light, const gn_mesh_look *look, gn_error *error);

/* Sets the lightmap and the key lights in the program in use, on the units up to 2. */
void gn_mesh_light_use(const gn_mesh_light *light, GLuint program);
