/* Gathers what lies behind glass into one picture of linear light, for the glass to refract: the part of a
 * layer that has been drawn so far, over the real frame. Use it on the thread that owns the OpenGL context.
 */
#pragma once

#include "camera/response.h"
#include "render/composite/layer.h"
#include "render/gl/program.h"

/* It owns its parts. A zeroed one sets itself up when first used. */
typedef struct {
    gn_variants programs;
    GLuint no_attributes;
    gn_target drawn; /* This holds a layer that is drawn in main memory. */
    gn_target picture;
    gn_rect rect; /* The picture shows these ideal pixels. */
} gn_behind;

void gn_behind_free(gn_behind *behind);

/* Everything is borrowed for the call. */
typedef struct {
    const gn_layer *layer; /* Its samples must be linear, or else resolved in main memory. */
    const gn_lens *lens;
    const gn_response *response;
    GLuint frame;  /* This texture holds the camera's frame, with the virtual shadows. */
    gn_rect rect;  /* At least these ideal pixels are wanted. */
    bool is_rough; /* The picture is to be read blurred too. */
} gn_behind_job;

/* Draws the picture, and leaves its target bound. */
bool gn_behind_update(gn_behind *behind, const gn_behind_job *job, gn_error *error);

/* Sets the uniforms of shaders/composite/refraction.glsl in the program in use, apart from the projection. */
void gn_behind_use(const gn_behind *behind, const gn_lens *lens, GLuint program);
