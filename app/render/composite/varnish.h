/* What the shaders need to know of the desk's surface, to tell its sheen and the camera's glare from its
 * diffuse light. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "camera/view.h"
#include "light/key_lights.h"
#include "light/real_scene.h"
#include "render/drawn/drawn.h"

/* A plain value. Radiances are relative to the open desk's shade. */
typedef struct {
    float roughness;    /* It is 1 for a matte desk. */
    float mirror_share; /* This share of the sky's sheen is sharp enough to show the objects' reflections. */
    vec3s albedo;       /* The desk's diffuse albedo around the objects, without the sheen. */
    vec3s mirrored_sky; /* The sky that the desk mirrors there, times `mirror_share`. */
    vec3s veil;         /* The radiance that glare adds. */
    vec3s eye_mm;
    gn_page page;
} gn_varnish;

typedef struct {
    const gn_view *view;
    const gn_light *light;
    float roughness; /* This is as in gn_real_scene. */
    gn_page page;
    const gn_drawn *drawn; /* These are the rows of the table. There must be an object among them. */
    int row_count;
} gn_varnish_source;

gn_varnish gn_varnish_of(const gn_varnish_source *source);

/* Sets the uniforms of shaders/composite/sheen.glsl in the program in use. */
void gn_varnish_use(const gn_varnish *varnish, mat3s desk_from_texel, GLuint program);
