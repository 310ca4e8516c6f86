/* Draws opaque layers under a software OpenGL. The CPU finds the visible quads (rasteriser.h), and packs
 * their attributes into a texture with no gaps. shaders/composite/model.frag shades that, and the CPU puts
 * the results in their places. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/composite/layer.h"
#include "render/composite/mesh_pass.h"
#include "render/composite/rasteriser.h"
#include "render/look/compose.h"

/* A pass owns its parts. A zeroed one sets itself up when first used. */
typedef struct {
    gn_rasteriser rasteriser;
    GLuint attributes, no_attributes;
    gn_target colours, geometry;    /* The first one's framebuffer can draw into both. */
    struct gn_packed_quads *packed; /* This is the same in main memory. */
    gn_look_peel peel;
} gn_deferred_pass;

void gn_deferred_pass_free(gn_deferred_pass *pass);

/* Everything is borrowed for the call. */
typedef struct {
    gn_mesh_programs *programs;
    const gn_lens *lens;
    const gn_view *view;
    const gn_style *style;
    gn_rect rect;             /* The layer covers these ideal pixels. */
    const gn_drawn *occluder; /* It is NULL if it can hide none of them. */
    const gn_lit_object *const *objects;
    int count;
} gn_deferred_job;

/* Returns whether the job is within the pass's means. Holes, the slots of block models and a look's focus are
 * not. See-through materials would be drawn as if they were opaque. */
bool gn_can_defer(const gn_deferred_job *job);

/* Draws the layer's strips, and its picture in main memory. */
bool gn_deferred_draw(gn_deferred_pass *pass, const gn_deferred_job *job, gn_layer *layer, gn_error *error);

/* Does that for a mesh in the occluder's place, which is black and has its vertices' alpha. It ignores the
 * job's objects. */
bool gn_deferred_draw_shadow(gn_deferred_pass *pass, const gn_deferred_job *job, const gn_gpu_mesh *mesh,
                             gn_layer *layer, gn_error *error);
