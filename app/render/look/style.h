/* A look as it applies to one frame, for shaders/look/style.glsl and geometry.glsl. */
#pragma once

#include "render/drawn/drawn.h"
#include "render/gl/program.h"
#include "scene/look/look.h"

typedef struct {
    const gn_look *look; /* NULL for none */
    float px_scale;      /* of the look's lengths in pixels */
    vec3s focus_mm, focus_axes;
    vec2s focus_reach_mm;
    GLuint noise;
} gn_style;

/* `selected` is around the object in focus. */
gn_style gn_style_of(const gn_look *look, gn_ball selected, int frame_height, GLuint noise);

/* The texture for that. */
GLuint gn_style_noise_create(void);

static inline bool gn_style_has_focus(const gn_style *style) {
    return style->look && style->look->focus.by != GN_FOCUS_NONE;
}

/* The least and the most in a ball, from 0 in focus to 1 in the context. */
vec2s gn_style_defocus(const gn_style *style, gn_ball ball);

/* Whether the layers need each sample's normal and depth. */
bool gn_style_needs_geometry(const gn_style *style);

/* Of render/gl/material.h. */
unsigned gn_style_features(const gn_style *style);

/* These set uniforms of the program in use. The second takes one unit. */
void gn_style_use_focus(const gn_style *style, GLuint program);
void gn_style_use(const gn_style *style, mat4s camera_from_model, GLuint program, int unit);
