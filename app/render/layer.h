/* An anti-aliased picture of part of the ideal camera's view. A software renderer pays for every sample
 * that it clears and resolves, so the buffers follow the size of that part. Zeroed, a layer is empty. */
#pragma once

#include "render/lens.h"

typedef struct {
    gn_rect rect;       /* in ideal pixels; the picture starts at its corner */
    gn_target resolved; /* linear light, premultiplied by coverage */
    GLuint multisampled, sample_buffers[2];
} gn_layer;

void gn_layer_free(gn_layer *layer);

/* Clears the layer and binds it, for drawing with gn_lens_clip_from_camera and a depth test. */
void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect);
void gn_layer_end(const gn_layer *layer);
