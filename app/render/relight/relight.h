/* The GLSL pass that turns a model's transfer and a light into its two lightmaps. They are relative to
 * the open desk's shade, so a change of exposure or white balance leaves them as they are. */
#pragma once

#include "render/gl/gl.h"
#include "scene/model/model.h"

typedef struct {
    GLuint texture, program;
    GLuint bounce_albedos; /* of the model, as each texel saw it in the bake */
    int texels_per_row;
} gn_relight_pass;

/* Zeroed, it is empty. */
typedef struct {
    const gn_model *model; /* borrowed */
    gn_relight_pass surface, ground;
    float open_desk[GN_MAX_BASIS]; /* its transfer */
} gn_relighter;

typedef struct {
    gn_target surface; /* shade */
    gn_target ground;  /* the change in it */
    gn_target gloss;   /* the mean radiance over the specular lobe, if the model has a fixed view */
} gn_lightmaps;

/* All that lightmaps depend on. */
typedef struct {
    /* In the model's frame, over the desk's shade: all the light, and all but the key lights. */
    vec3s whole[GN_MAX_BASIS], rest[GN_MAX_BASIS];
    vec3s remainder; /* the desk's shade from the rest */
    vec3s desk_albedo;
    vec4s paint_albedo; /* from gn_paint_albedo, and what a fluorescent paint emits under white light */
} gn_relight_inputs;

bool gn_relighter_init(gn_relighter *relighter, const gn_model *model, gn_error *error);
void gn_relighter_free(gn_relighter *relighter);

gn_lightmaps gn_lightmaps_create(const gn_model *model);
void gn_lightmaps_destroy(gn_lightmaps *maps);

/* Draws with whatever vertex array is bound. A block model's surface is left to render/relight/slot_pass.h.
 */
void gn_relight(const gn_relighter *relighter, const gn_relight_inputs *inputs, const gn_lightmaps *maps);
