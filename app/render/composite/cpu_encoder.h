/* Lays layers over a frame in main memory. It is the CPU twin of gn_layer_encode, and takes its place under a
 * software OpenGL, which needs several times as long and has nothing to lose by a read-back. Use it on the
 * thread that owns the OpenGL context. */
#pragma once

#include "render/composite/layer_pass.h"

enum { GN_ENCODING_STEPS = 4096 };

/* An encoder owns its pictures, and a zeroed one is empty. */
typedef struct {
    gn_tone_curve curve;
    /* This holds that curve's code, from 0 to 255, for evenly spaced square roots of the light. */
    float codes[GN_ENCODING_STEPS + 1];
    gn_wide_image soft, scratch[2];
} gn_cpu_encoder;

void gn_cpu_encoder_free(gn_cpu_encoder *encoder);

/* A blur that varies within a layer is left to OpenGL. */
static inline bool gn_cpu_can_encode(const gn_layer_job *job) {
    return job->focus_blur_px == 0;
}

/* Changes the pixels of `frame` that the layer touches, and no others. */
bool gn_cpu_encode(gn_cpu_encoder *encoder, gn_layer *layer, const gn_layer_job *job, const gn_image *frame,
                   gn_error *error);
