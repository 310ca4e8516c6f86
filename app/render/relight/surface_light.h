/* The diffuse light on one object, as the shaders that shade its surface take it. Use it on the thread that
 * owns the OpenGL context. */
#pragma once

#include "light/key_lights.h"
#include "render/gl/program.h"

typedef struct {
    GLuint lightmap;   /* Holds all but the key lights' direct light. */
    GLuint visibility; /* Holds each key light's visibility in one channel; 0 if no key lights the object. */
    const gn_key_light *keys; /* Borrowed; GN_KEY_LIGHTS of them. */
    float turn_deg;           /* The object's turn about +Z, which takes the keys into its frame. */
} gn_surface_light;

/* Sets the lightmap and the key lights in the program in use, on texture units 0 and 2. */
void gn_surface_light_use(const gn_surface_light *light, GLuint program);
