/* Relights a model whose transfer is Gaussians. The CPU applies the operator, and one GLSL pass adds the
 * resulting Gaussians, or splats, into a lightmap, each clipped to its own chart. Use it on the thread
 * that owns the OpenGL context. */
#pragma once

#include "light/key_lights.h"
#include "render/relight/relight.h"
#include "scene/transfer/gaussian_light.h"

/* The programs and the scratch space that all models share. A pass owns them, and a zeroed one is empty. */
typedef struct {
    GLuint splat, finish[2]; /* The second finishing program is for the ground. */
    GLuint vertex_array, buffer;
    gn_splats splats;
} gn_splat_pass;

void gn_splat_pass_free(gn_splat_pass *pass);

/* What the pass keeps for one model. It owns all but the model, and a zeroed one is empty. */
typedef struct {
    const gn_model *model;
    gn_atlas sites;             /* The atlas holds the surface point at each texel of the lightmap. */
    vec3s mean_albedo, *shades; /* The shades are scratch space for gn_open_shades. */
    gn_target surface, ground;  /* These hold the sums, for which half floats would be too coarse. */
} gn_splatted_model;

bool gn_splatted_model_init(gn_splatted_model *splatted, const gn_model *model, gn_splat_pass *pass,
                            gn_error *error);
void gn_splatted_model_free(gn_splatted_model *splatted);

typedef struct {
    const gn_light *light; /* The light is borrowed for the call. */
    unsigned key_lobes;    /* Bit i is set if lobe i is a key light. */
    float turn_deg;        /* The object is turned by this much about +Z. */
    vec3s desk_albedo;
    vec4s paint_albedo; /* This is as in gn_relight_inputs. */
} gn_splat_inputs;

/* Draws both lightmaps, and the gloss if the model has it. Some vertex array must be bound, and it
 * stays bound. */
bool gn_splat_relight(gn_splat_pass *pass, const gn_splatted_model *splatted, const gn_splat_inputs *inputs,
                      const gn_lightmaps *maps, gn_error *error);
