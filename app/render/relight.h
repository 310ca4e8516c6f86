/* The GLSL pass that turns a model's transfer and a light into its two lightmaps. They are relative to
 * the open desk's shade, so a change of exposure or white balance leaves them as they are. */
#pragma once

#include "render/gl.h"
#include "transfer/model.h"

typedef struct {
    GLuint buffer, texture, program;
} gn_relight_pass;

/* Zeroed, it is empty. */
typedef struct {
    const gn_model *model; /* borrowed */
    gn_relight_pass surface, ground;
} gn_relighter;

typedef struct {
    gn_target surface; /* linear shade */
    gn_target ground;  /* the factor on the frame's coded values */
} gn_lightmaps;

/* All that lightmaps depend on. */
typedef struct {
    vec3s coefficients[GN_MAX_BASIS]; /* in the model's frame, over the desk's shade */
    vec3s desk_albedo;
    float gamma;
} gn_relight_inputs;

bool gn_relighter_init(gn_relighter *relighter, const gn_model *model, gn_error *error);
void gn_relighter_free(gn_relighter *relighter);

gn_lightmaps gn_lightmaps_create(const gn_model *model);
void gn_lightmaps_destroy(gn_lightmaps *maps);

/* Draws with whatever vertex array is bound. */
void gn_relight(const gn_relighter *relighter, const gn_relight_inputs *inputs, const gn_lightmaps *maps);
