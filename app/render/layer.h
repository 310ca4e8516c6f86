/* An anti-aliased picture of part of the ideal camera's view. A software renderer pays for every sample
 * that it clears and resolves, so the buffers follow the size of that part. Zeroed, a layer is empty. */
#pragma once

#include "render/lens.h"

typedef struct {
    gn_rect rect;      /* in ideal pixels; the picture starts at its corner */
    gn_target samples; /* for shaders/layer_samples.glsl */
    GLuint depths;
    gn_target resolved; /* only for a lens that distorts */
} gn_layer;

/* Lays layers over the frame. Zeroed, it is empty. */
typedef struct {
    GLuint resolve, add, no_attributes;
} gn_layer_pass;

bool gn_layer_pass_init(gn_layer_pass *pass, const gn_lens *lens, gn_error *error);
void gn_layer_pass_free(gn_layer_pass *pass);

void gn_layer_free(gn_layer *layer);

/* Clears the layer and binds it, for drawing with gn_lens_clip_from_camera and a depth test. */
void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect);
void gn_layer_end(const gn_layer_pass *pass, gn_layer *layer);

/* `backdrop` holds a copy of the frame where the layer falls. */
void gn_layer_add(const gn_layer_pass *pass, const gn_layer *layer, const gn_lens *lens, float opacity,
                  GLuint backdrop, const gn_target *frame);
