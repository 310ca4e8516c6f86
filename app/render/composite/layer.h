/* An anti-aliased picture of part of the ideal camera's view. A software renderer pays for every sample
 * that it clears and resolves, so the buffers follow the size of that part. Zeroed, a layer is empty. */
#pragma once

#include "render/gl/image_ifd.h"
#include "render/gl/lens.h"
#include "scene/look/look.h"

enum { GN_LAYER_SAMPLES = 4 };

typedef struct {
    gn_rect rect;      /* in ideal pixels; the picture starts at its corner */
    gn_target samples; /* for shaders/composite/layer_samples.glsl */
    GLuint depths;
    GLuint geometry[GN_MAX_LAYERS]; /* for shaders/look/geometry.glsl, of each peel that has needed it */
    bool was_blurred;
    gn_level_stack resolved; /* if it has to be filtered */
} gn_layer;

void gn_layer_free(gn_layer *layer);

/* Clears the layer and binds it, for drawing with gn_lens_clip_from_camera until gn_gl_end_solids. A `peel`
 * counts the surfaces that lie in front; -1 keeps no geometry. */
void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect, int peel);
