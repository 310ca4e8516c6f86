/* The GLSL pass that shades a model's reflections over its lightmap, so that its cost does not grow with the
 * picture, and it need not run in every frame. */
#pragma once

#include "render/gl/material.h"
#include "render/reflect/gpu_gloss.h"
#include "render/relight/surface_light.h"
#include "scene/model/model.h"

/* The surface at each texel of a model's lightmap. Zeroed, it is empty. */
typedef struct {
    gn_target positions, normals, grains; /* see shaders/reflect/gloss_sites.frag */
    GLuint occlusion;
} gn_gloss_sites;

/* Zeroed, it is empty. It sets itself up when first used. */
typedef struct {
    gn_variants sites;
    GLuint programs[2]; /* [anisotropic] */
    GLuint copy, no_attributes;
} gn_reflect_pass;

void gn_reflect_pass_free(gn_reflect_pass *pass);

bool gn_gloss_sites_draw(gn_reflect_pass *pass, const gn_model *model, const gn_gpu_mesh *mesh,
                         gn_gloss_sites *sites, gn_error *error);
void gn_gloss_sites_free(gn_gloss_sites *sites);

/* Draws so many rows of the `goal` of the gloss, which has the sites' size. */
bool gn_reflect(gn_reflect_pass *pass, const gn_gloss_sites *sites, const gn_gpu_gloss *gloss,
                const gn_paint *paint, const gn_surface_light *light, gn_filtering filtering, int first_row,
                int rows, gn_error *error);

/* After that, moves the `correction` a share of the way to the goal. */
void gn_reflect_ease(const gn_reflect_pass *pass, const gn_gpu_gloss *gloss, float share);
