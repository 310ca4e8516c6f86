/* Lays layers over the frame through the lens, with the camera's blur, sharpening and grain, and with a
 * look's edges, transparency and depth of field. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "camera/optics.h"
#include "core/filter/grain.h"
#include "render/composite/foreground_matte.h"
#include "render/composite/layer.h"
#include "render/composite/layer_reuse.h"
#include "render/gl/image_ifd.h"

/* A pass owns its programs and its textures, and a zeroed one is empty. */
typedef struct {
    gn_variants resolve, encode, sharpen;
    gn_level_stack blurred; /* It holds the layer that is being encoded, with room for its blur. */
    gn_target backdrop;     /* It holds a copy of the frame, since a shader cannot read what it draws into. */
    gn_target soft;         /* It holds a layer over the frame, until that has been sharpened. */
    gn_ifd_pass ifd;
    GLuint grain, no_attributes;
    uint32_t grain_revision; /* The texture holds this revision of the grain's tile. */
} gn_layer_pass;

/* What is done to one layer. All that it points to is borrowed. */
typedef struct {
    const gn_lens *lens;
    const gn_view *view;
    const gn_style *style;
    const gn_grain_tile *grain; /* It may be NULL. */
    gn_sharpening sharpening;
    gn_foreground_matte *foreground;
    int things_in_front; /* So many of its nearest things hide the layer. */
    float opacity;       /* It runs from 0 to 1. */
    gn_reuse reuse;
    /* The objects and their blur lie within these ideal pixels before the layer is shifted, and within these
     * of the frame. */
    gn_strips ideal_strips, frame_strips;
    gn_terms blur; /* The whole layer is filtered with this kernel. */
    /* If a look's depth of field varies within the layer, this is the largest standard deviation that it
     * adds. Otherwise it is 0, and `blur` includes the depth of field. */
    float focus_blur_px;
} gn_layer_job;

/* Returns whether the frame's pixels fall between the layer's. */
static inline bool gn_layer_job_is_warped(const gn_layer_job *job) {
    return job->lens->nodes || job->reuse.shift_px.x != 0 || job->reuse.shift_px.y != 0;
}

/* Sets the job's blurs and strips, from the camera's blur and from the layer's range of gn_style_defocus. The
 * layer has been drawn, and the job's other fields are set. */
void gn_layer_job_place(gn_layer_job *job, gn_layer *layer, gn_blur camera, vec2s defocus);

bool gn_layer_pass_init(gn_layer_pass *pass, gn_error *error);
void gn_layer_pass_free(gn_layer_pass *pass);

/* Adds the layer's samples to its picture. Call this after drawing each depth peel, from front to back. */
bool gn_layer_resolve(gn_layer_pass *pass, gn_layer *layer, const gn_layer_job *job, int peel,
                      gn_error *error);

/* Draws the layer into `frame`. Its CPU twin is gn_cpu_encode. */
bool gn_layer_encode(gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job,
                     const gn_target *frame, gn_error *error);

/* Multiplies a target of the frame's size by the share of each pixel that an encoded layer lets through. */
bool gn_layer_cover(gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job,
                    const gn_target *through, gn_error *error);
