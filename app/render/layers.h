/* Draws what is virtual through the ideal camera, into three layers that are composited afterwards. */
#pragma once

#include "render/lens.h"
#include "render/lighting.h"

/* What one frame's layers show. */
typedef struct {
    mat4s clip_from_board, board_from_probe;
    vec3s desk_shade;
    float gamma, opacity;
    const gn_instance *instances;
    const gn_lit_instance *lit;
    int count;
} gn_layer_scene;

/* Zeroed, it is empty. */
typedef struct {
    gn_target desk;       /* what multiplies the frame; at half size, since a ground texel is larger still */
    gn_target objects;    /* linear light, premultiplied by coverage */
    gn_target probe_mask; /* where the frame shows the probe, on which no desk shadow lies */
    gn_rect desk_rect, objects_rect, probe_rect; /* outside these, the layers are blank */

    const gn_lens *lens;
    gn_gpu_mesh probe;
    gn_box probe_bounds;
    GLuint multisampled, sample_buffers[2];
    GLuint ground_program, probe_program, plain_program, textured_program;
} gn_layers;

/* The lens and the probe's mesh are borrowed. */
bool gn_layers_init(gn_layers *layers, const gn_lens *lens, const gn_mesh *probe, gn_error *error);
void gn_layers_free(gn_layers *layers);

/* Starts with whatever vertex array is bound, and leaves another. */
void gn_layers_draw(gn_layers *layers, const gn_layer_scene *scene);

void gn_gl_scissor(gn_rect rect);
