/* Draws layers under a software OpenGL. The CPU finds the visible quads (rasteriser.h), and packs
 * their attributes into a texture with no gaps. shaders/composite/model.frag shades that, and the CPU puts
 * the results in their places. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/composite/behind.h"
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
    /* A layer with holes or see-through surfaces is gathered here, with each sample as a texel of its own. */
    gn_wide_image samples;
} gn_deferred_pass;

void gn_deferred_pass_free(gn_deferred_pass *pass);

/* What one layer shows. Everything is borrowed. */
typedef struct {
    gn_mesh_programs *programs;
    const gn_lens *lens;
    const gn_view *view;
    const gn_style *style;
    bool blends;  /* See-through materials are left for gn_deferred_blend. Otherwise they are drawn as opaque.
                   */
    gn_rect rect; /* The layer covers these ideal pixels. */
    const gn_drawn *occluder; /* It is NULL if it can hide none of them. */
    const gn_lit_object *const *objects;
    int count;
} gn_layer_scene;

/* Returns whether the job is within the pass's means. The slots of block models, a look's focus and holes in
 * depth peels are not. */
bool gn_can_defer(const gn_layer_scene *job);

/* Draws the layer's strips, and its picture in main memory. If the job blends, gn_deferred_end must follow.
 */
bool gn_deferred_draw(gn_deferred_pass *pass, const gn_layer_scene *job, gn_layer *layer, gn_error *error);

/* Some triangles of one see-through material, from back to front. Everything is borrowed. */
typedef struct {
    const gn_lit_object *object;
    int material;
    const uint32_t *indices;
    int triangle_count;
    const gn_behind *behind; /* It is NULL unless they refract. */
} gn_blended_run;

bool gn_deferred_blend(gn_deferred_pass *pass, const gn_layer_scene *job, const gn_blended_run *run,
                       gn_layer *layer, gn_error *error);

/* Puts what has been drawn and blended so far into the layer's picture, without the look's edges. */
void gn_deferred_resolve(const gn_deferred_pass *pass, gn_layer *layer);

void gn_deferred_end(gn_deferred_pass *pass, const gn_layer_scene *job, gn_layer *layer);

/* Draws a layer of a mesh in the occluder's place, which is black and has its vertices' alpha. It ignores the
 * job's objects. */
bool gn_deferred_draw_shadow(gn_deferred_pass *pass, const gn_layer_scene *job, const gn_gpu_mesh *mesh,
                             gn_layer *layer, gn_error *error);
