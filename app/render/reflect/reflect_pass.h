/* Shades a model's reflections over its lightmap, so that the cost does not grow with the picture and need
 * not be paid in every frame. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/gl/material.h"
#include "render/reflect/gpu_gloss.h"
#include "render/relight/surface_light.h"

/* The surface point, or site, at each texel of a model's lightmap. It owns its textures, and a zeroed one
 * is empty. */
typedef struct {
    gn_target positions, normals, grains; /* shaders/reflect/gloss_sites.frag gives their contents. */
    GLuint occlusion; /* This holds the transfer's occlusion. It is 0 until the sites are drawn. */
} gn_gloss_sites;

/* A pass owns its programs. A zeroed one compiles them when they are first used. */
typedef struct {
    gn_variants sites;
    GLuint programs[2]; /* The second is for anisotropic tables. */
    GLuint copy, no_attributes;
} gn_reflect_pass;

void gn_reflect_pass_free(gn_reflect_pass *pass);

/* `occlusion` is the transfer's, or NULL if that does not hold. */
bool gn_gloss_sites_draw(gn_reflect_pass *pass, const gn_gpu_mesh *mesh, gn_lightmap_size lightmap,
                         const gn_image *occlusion, gn_gloss_sites *sites, gn_error *error);
void gn_gloss_sites_free(gn_gloss_sites *sites);

/* Draws `rows` rows of the gloss's goal, which has the size of the sites. A paint on the whole object
 * replaces their finish, unless it has parts. */
bool gn_reflect(gn_reflect_pass *pass, const gn_gloss_sites *sites, const gn_gpu_gloss *gloss,
                const gn_surface_light *light, gn_filtering filtering, int first_row, int rows,
                gn_error *error);

/* Makes the gloss's correction, and its goal, change nothing. */
void gn_reflect_clear(const gn_gpu_gloss *gloss);

/* Moves the gloss's correction toward its goal by a `share` from 0 to 1. Call gn_reflect first. */
void gn_reflect_ease(const gn_reflect_pass *pass, const gn_gpu_gloss *gloss, float share);
