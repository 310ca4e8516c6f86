/* Carries the shadows of hands and other real things from the desk onto the objects. The thing is taken to be
 * above the object, so a point is in shadow if the desk behind it is, as the strongest key light sees them.
 * What the desk has lost is taken from the key lights first, and the rest from all the light. Use it on the
 * thread that owns the OpenGL context. */
#pragma once

#include "camera/view.h"
#include "light/foreground.h"
#include "render/drawn/drawn.h"

/* A pass owns its textures, one for each row that has been in a shadow. A zeroed one is empty. */
typedef struct {
    GLuint textures[GN_MAX_ROWS];
} gn_real_shadow_pass;

void gn_real_shadow_pass_free(gn_real_shadow_pass *pass);

typedef struct {
    GLuint texture; /* It is borrowed from the pass, and is 0 if the object is in no shadow. */
    mat4s texture_from_model;
} gn_real_shadow;

/* `foreground` may be NULL. */
gn_real_shadow gn_real_shadow_on(gn_real_shadow_pass *pass, int row, const gn_drawn *drawn,
                                 const gn_view *view, const gn_foreground *foreground);

/* Sets the uniforms of shaders/composite/model.frag in the program in use. */
void gn_real_shadow_use(const gn_real_shadow *shadow, GLuint program);
