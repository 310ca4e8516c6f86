/* Applies a look to one frame, through the uniforms of shaders/look/style.glsl and geometry.glsl. Use it
 * on the thread that owns the OpenGL context. */
#pragma once

#include "camera/view.h"
#include "render/drawn/drawn.h"
#include "render/gl/program.h"
#include "scene/look/look.h"

/* A style borrows its look and its noise. A zeroed one stands for no look. */
typedef struct {
    const gn_look *look;
    float px_scale; /* This factor takes the look's lengths in pixels to this frame's. */
    /* These give the focus in the camera's frame: its centre, a 1 for each axis along which distance
     * counts, and the two distances between which it fades out. */
    vec3s focus_mm, focus_axes;
    vec2s focus_reach_mm;
    GLuint noise;
} gn_style;

/* `selected` bounds the object in focus. `short_side_px` is the smaller of the frame's width and height. */
gn_style gn_style_of(const gn_look *look, gn_ball selected, int short_side_px, GLuint noise);

/* Creates the 3D noise texture for a look's marks. The caller deletes it. */
GLuint gn_style_noise_create(void);

static inline bool gn_style_has_focus(const gn_style *style) {
    return style->look && style->look->focus.by != GN_FOCUS_NONE;
}

/* Returns the least and the greatest defocus in a ball. Defocus is 0 in focus, and rises to 1 outside it. */
vec2s gn_style_defocus(const gn_style *style, gn_ball ball);

/* Returns whether the layers need each sample's normal and depth. */
bool gn_style_needs_geometry(const gn_style *style);

static inline int gn_style_peel_count(const gn_style *style) {
    return style->look ? (int)style->look->layers : 1;
}

enum { GN_UNSHARP_PAIRS = 6 };

/* What a look does to a layer's samples. These are the uniforms of shaders/look/compose.glsl. */
typedef struct {
    float opacity;
    vec4s ink;
    vec3s edge_limits, unsharp_limits;
} gn_composition;

/* Returns whether there is anything for it to do. */
bool gn_style_composes(const gn_style *style);

gn_composition gn_style_composition(const gn_style *style, const gn_view *view);

/* Returns the look's feature bits, as in render/gl/material.h. There must be a look. */
unsigned gn_style_features(const gn_style *style);

/* These functions set uniforms of the program in use. The second includes the first, and puts the noise on
 * this texture unit. */
void gn_style_use_focus(const gn_style *style, GLuint program);
void gn_style_use(const gn_style *style, mat4s camera_from_model, GLuint program, int unit);
