/* Finds which texture each pixel reads in each of a look's channels, where, and at what mipmap level. This
 * is the G-buffer of decoupled deferred texturing, drawn coarsely and read back asynchronously. Use a survey
 * on the thread that owns the OpenGL context. */
#pragma once

#include "render/gl/lens.h"
#include "render/gl/material.h"
#include "scene/look/look.h"

/* One texel of the G-buffer, as shaders/look/survey.frag writes it. */
typedef struct {
    vec2s uv;
    float level; /* This is the mipmap level at the frame's resolution. */
    float id;    /* This is the texture's id, or 0 for none. */
} gn_survey_sample;

/* A survey owns its buffers and its programs. A zeroed one is empty. */
typedef struct {
    gn_target targets[GN_CHANNELS]; /* The first one's framebuffer draws into all of them. */
    GLuint depths;
    gn_variants programs;
    GLuint buffer;              /* The targets are copied into this pixel buffer, one after the other. */
    bool is_pending;            /* A survey has ended, and has not been read yet. */
    int width, height, step_px; /* The grid has this many samples, which lie `step_px` ideal pixels apart. */
    mat4s survey_from_clip;
} gn_survey;

void gn_survey_free(gn_survey *survey);

/* Begins a survey of part of the ideal picture, with one sample in every `step_px` pixels along each axis. */
void gn_survey_begin(gn_survey *survey, const gn_lens *lens, gn_rect part, int step_px);

/* Draws the triangles of `material`, which is the mesh's material of this index. `ids` holds the id of its
 * texture in each channel, or 0. */
bool gn_survey_draw(gn_survey *survey, const gn_gpu_mesh *mesh, int detail_level, int index,
                    const gn_material *material, const int ids[GN_CHANNELS], mat4s clip_from_mesh,
                    gn_error *error);

/* Ends the drawing, and starts to copy the samples. */
void gn_survey_end(gn_survey *survey);

/* Waits for the pending survey, and calls `visit` for each sample of each channel that has a texture. A frame
 * later, a GPU has long finished. */
void gn_survey_read(gn_survey *survey, void (*visit)(void *context, const gn_survey_sample *sample),
                    void *context);
