/* The diffuse light on one object, as the shaders that shade its surface take it. Use it on the thread that
 * owns the OpenGL context. */
#pragma once

#include "render/drawn/drawn.h"
#include "render/gl/program.h"

/* Everything is borrowed. */
typedef struct {
    GLuint lightmap; /* It holds the shade from all but the key lights' direct light. */
    /* Each channel holds one key light's visibility. It is 0 if no key lights the object. */
    GLuint visibility;
    const gn_drawn *drawn; /* The object's row holds its key lights. */
} gn_surface_light;

/* Sets the lightmap and the key lights in the program in use, on texture units 0 and 2. */
void gn_surface_light_use(const gn_surface_light *light, GLuint program);
