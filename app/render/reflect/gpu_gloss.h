/* What one shiny object reflects, and how, in OpenGL's hands. */
#pragma once

#include "render/gl/gl.h"
#include "scene/reflect/paint.h"
#include "scene/reflect/surroundings.h"

/* Zeroed, it is empty. */
typedef struct {
    const gn_brdf_table *table; /* borrowed */
    GLuint weights, albedos, values;
    GLuint surroundings, bands;
    int order;
    gn_target goal;       /* over the lightmap: what shaders/reflect/reflect.frag drew */
    gn_target correction; /* eases toward that */

    /* The owner keeps these up to date. Points are in the model frame. */
    vec3s eye, viewpoint;
    float turn_deg;
} gn_gpu_gloss;

void gn_gpu_gloss_free(gn_gpu_gloss *gloss);

/* `albedos` is what gn_tabulate_albedos wrote. */
void gn_gpu_gloss_set_table(gn_gpu_gloss *gloss, const gn_brdf_table *table, const vec3s *albedos);
void gn_gpu_gloss_set_surroundings(gn_gpu_gloss *gloss, const gn_surroundings *surroundings);

/* These set uniforms of the program in use, on the units from 3 to 6: first for shaders/reflect/gloss.glsl,
 * and second for shaders/reflect/ifd.glsl. Both include those of shaders/reflect/surroundings.glsl. */
void gn_gpu_gloss_use_for_pixels(const gn_gpu_gloss *gloss, GLuint program);
void gn_gpu_gloss_use_for_sites(const gn_gpu_gloss *gloss, GLuint program);
