/* Holds in OpenGL one shiny object's BRDF table, its surroundings and the correction to its reflections.
 * Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/gl/gl.h"
#include "scene/coating.h"
#include "scene/reflect/surroundings.h"

/* What shading a pixel needs of one paint's BRDF. */
typedef struct {
    const gn_brdf_table *table; /* The table is borrowed. */
    GLuint albedos, values;     /* Only a sampled BRDF has values. */
} gn_gpu_brdf;

/* A gloss owns its OpenGL objects, and a zeroed one is empty. */
typedef struct {
    const gn_brdf_table *table;          /* The table is borrowed. */
    GLuint weights;                      /* This holds the table's decomposition. */
    gn_gpu_brdf brdfs[GN_MAX_PARTS + 1]; /* They are indexed by gn_coating_part_on. */
    GLuint surroundings, bands; /* These hold the blurred levels and the bands of a gn_surroundings. */
    int order;                  /* This many bands have been uploaded. */
    gn_target goal;             /* shaders/reflect/reflect.frag draws this lightmap. */
    gn_target correction;       /* Objects are drawn with this one, which eases toward the goal. */

    /* The owner keeps these up to date. They are the camera's position and the point from which the
     * surroundings were captured, both in the model frame, and the object's turn about +Z. */
    vec3s eye, viewpoint;
    float turn_deg;
} gn_gpu_gloss;

void gn_gpu_gloss_free(gn_gpu_gloss *gloss);

/* Uploads a coating's tables. `albedos` is the result of gn_tabulate_albedos. A table's address may be
 * reused, so those that are there already are kept only if they are known to be `current`. */
void gn_gpu_gloss_set_tables(gn_gpu_gloss *gloss, const gn_coating *coating, const vec3s *albedos,
                             bool current);
void gn_gpu_gloss_set_surroundings(gn_gpu_gloss *gloss, const gn_surroundings *surroundings);

/* These functions set uniforms of the program in use, on texture units 3 to 6. The first serves
 * shaders/reflect/gloss.glsl and the second ifd.glsl, and both serve surroundings.glsl. */
void gn_gpu_gloss_use_for_pixels(const gn_gpu_gloss *gloss, int part, GLuint program);
void gn_gpu_gloss_use_for_sites(const gn_gpu_gloss *gloss, GLuint program);
