/* Holds a picture of part of the ideal camera's view, which is drawn with several samples in each pixel and
 * then resolved. A software renderer pays for every sample that it clears and resolves, so the buffers follow
 * the size of that part. Use a layer on the thread that owns the OpenGL context. */
#pragma once

#include "render/gl/lens.h"
#include "render/gl/wide_image.h"
#include "scene/look/look.h"

/* What a layer's samples hold. shaders/composite/layer_samples.glsl reads them. */
typedef enum {
    GN_SAMPLES_ROOTS,      /* They hold the square root of the light in 8 bits, which is quickest. */
    GN_SAMPLES_FINE_ROOTS, /* They hold it in 16 bits, for a tone curve that would show the steps. */
    GN_SAMPLES_LINEAR      /* They hold premultiplied light, so that see-through surfaces can be blended. */
} gn_sample_format;

/* A layer owns its copy and its OpenGL objects, and a zeroed one is empty. */
typedef struct {
    gn_rect rect;     /* The layer covers these ideal pixels, from its first texel on. */
    gn_strips strips; /* All that has been drawn lies within these. */
    gn_target samples;
    gn_sample_format format;
    int sample_count; /* Each pixel has four samples, or one if the driver offers fewer. */
    GLuint depths;
    /* Each depth peel's normals and depths are allocated when first needed. */
    GLuint geometry[GN_MAX_LAYERS];
    gn_target picture;  /* This is the resolved layer, as linear light that is premultiplied by its alpha. */
    gn_wide_image copy; /* It holds that picture in main memory, if `is_on_cpu` is set. */
    bool is_on_cpu;
    bool was_blurred; /* The last frame was blurred, which the next one's threshold depends on. */
} gn_layer;

void gn_layer_free(gn_layer *layer);

/* Clears the layer and binds it, for drawing with gn_lens_clip_from_camera until gn_gl_end_solids. `peel`
 * is the number of surfaces that lie in front, or -1 to store no geometry. */
void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect, int peel, gn_sample_format format);

/* Clears the layer for drawing in main memory, which needs no OpenGL objects. */
bool gn_layer_begin_on_cpu(gn_layer *layer, gn_rect rect, gn_sample_format format, gn_error *error);

/* Binds the layer again, after another target has been drawn into. */
void gn_layer_bind(const gn_layer *layer, const gn_lens *lens);

/* Returns the resolved picture in main memory, or NULL if there is no room. It waits for OpenGL, but only
 * once for each drawing. */
const gn_wide_image *gn_layer_read(gn_layer *layer, gn_error *error);
