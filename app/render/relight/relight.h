/* Turns a model's transfer coefficients and a light into lightmaps, with shaders/relight/relight.frag.
 * Lightmaps are relative to the open desk's shade, so a change of exposure or white balance leaves them
 * valid. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/gl/gl.h"
#include "scene/model/model.h"

/* A program is compiled for each layout of a transfer, and serves every model that has it. Zeroed, this has
 * none. */
typedef struct {
    struct gn_relight_program *list;
    int count;
} gn_relight_programs;

void gn_relight_programs_free(gn_relight_programs *programs);

/* The transfer of one lightmap, and the program for its layout, which is borrowed. */
typedef struct {
    GLuint texture, program;
    GLuint bounce_albedos; /* Each texel holds the model's albedo as that texel saw it in the bake. */
    gn_lightmap_size size; /* The transfer is for a lightmap of this size. */
    int texels_per_row;    /* One row of `texture` holds this many lightmap texels. */
} gn_relight_pass;

/* One model's transfer for its surface and its ground. It owns both, and a zeroed one is empty. */
typedef struct {
    const gn_model *model; /* The model is borrowed. */
    gn_relight_pass surface, ground;
    float open_desk[GN_MAX_BASIS]; /* This is the transfer of the open desk. */
} gn_relighter;

/* One object's lightmaps, which it owns. */
typedef struct {
    gn_target surface; /* This holds the shade of the model's surface. */
    gn_target ground;  /* This holds the change in the desk's shade, over the ground patch. */
    gn_target gloss;   /* This holds the mean radiance over the specular lobe for a fixed eye, or is empty. */
} gn_lightmaps;

/* All that the lightmaps depend on, as a plain value. */
typedef struct {
    /* These are the coefficients of all the light, and of all but the key lights. They are in the model
     * frame, and relative to the open desk's shade. */
    vec3s whole[GN_MAX_BASIS], rest[GN_MAX_BASIS];
    vec3s remainder; /* This share of the open desk's shade comes from `rest`. */
    vec3s desk_albedo;
    vec4s paint_albedo; /* This is gn_paint_albedo, plus a fluorescent paint's emission under white light. */
} gn_relight_inputs;

bool gn_relighter_init(gn_relighter *relighter, const gn_model *model, gn_relight_programs *programs,
                       gn_error *error);
void gn_relighter_free(gn_relighter *relighter);

gn_lightmaps gn_lightmaps_create(const gn_model *model);
void gn_lightmaps_destroy(gn_lightmaps *maps);

/* Makes the map of the ground hold only every so many texels of the transfer's, along each axis. It must then
 * be drawn again. Gaussians need all of them. */
void gn_lightmaps_thin_ground(gn_lightmaps *maps, const gn_model *model, int step);

/* Each draws one of the lightmaps. Some vertex array must be bound. A block model's surface is left to
 * render/relight/slot_pass.h. */
void gn_relight_surface(const gn_relighter *relighter, const gn_relight_inputs *inputs,
                        const gn_lightmaps *maps);
void gn_relight_ground(const gn_relighter *relighter, const gn_relight_inputs *inputs,
                       const gn_lightmaps *maps);
