/* Relights a model whose transfer is Gaussians. The operator is applied on the CPU, and one GLSL pass adds
 * all its outputs into a lightmap, each cut to its own chart. */
#pragma once

#include "light/key_lights.h"
#include "render/relight/relight.h"
#include "scene/transfer/gaussian_light.h"

/* Zeroed, it is empty. */
typedef struct {
    GLuint splat, finish[2]; /* [on the ground] */
    GLuint vertex_array, buffer;
    gn_splats splats;
} gn_splat_pass;

void gn_splat_pass_free(gn_splat_pass *pass);

/* What it keeps for each model. Zeroed, it is empty. */
typedef struct {
    const gn_model *model; /* borrowed */
    gn_atlas sites;
    vec3s mean_albedo, *shades;
    gn_target surface, ground; /* the sums, which half floats could not hold */
} gn_splatted_model;

bool gn_splatted_model_init(gn_splatted_model *splatted, const gn_model *model, gn_splat_pass *pass,
                            gn_error *error);
void gn_splatted_model_free(gn_splatted_model *splatted);

typedef struct {
    const gn_light *light;
    unsigned key_lobes;
    float turn_deg;
    vec3s desk_albedo;
    vec4s paint_albedo;
} gn_splat_inputs;

/* Draws what gn_relight would, and the gloss if the model has it. The bound vertex array is kept. */
bool gn_splat_relight(gn_splat_pass *pass, const gn_splatted_model *splatted, const gn_splat_inputs *inputs,
                      const gn_lightmaps *maps, gn_error *error);
