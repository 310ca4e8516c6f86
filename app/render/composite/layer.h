/* Holds a multisampled picture of part of the ideal camera's view. A software renderer pays for every
 * sample that it clears and resolves, so the buffers follow the size of that part. Use a layer on the
 * thread that owns the OpenGL context. */
#pragma once

#include "render/gl/image_ifd.h"
#include "render/gl/lens.h"
#include "scene/look/look.h"

/* A layer owns its OpenGL objects, and a zeroed one is empty. */
typedef struct {
    gn_rect rect;      /* The layer covers these ideal pixels, from its first texel on. */
    gn_target samples; /* shaders/composite/layer_samples.glsl reads these colours. */
    int sample_count;  /* Each pixel has four samples, or one if the driver offers fewer. */
    bool is_linear; /* They are linear light, which can be blended. Otherwise they are the camera's codes. */
    GLuint depths;
    /* Each depth peel's normals and depths are allocated when first needed. */
    GLuint geometry[GN_MAX_LAYERS];
    bool was_blurred;        /* The last frame was blurred, which the next one's threshold depends on. */
    gn_level_stack resolved; /* This is used only if the layer has to be filtered or has several peels. */
} gn_layer;

void gn_layer_free(gn_layer *layer);

/* Clears the layer and binds it, for drawing with gn_lens_clip_from_camera until gn_gl_end_solids. `peel`
 * is the number of surfaces that lie in front, or -1 to store no geometry. */
void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect, int peel, bool is_linear);

/* Binds the layer again, after another target has been drawn into. */
void gn_layer_bind(const gn_layer *layer, const gn_lens *lens);
