/* Hands composites from the thread that draws them to the one that shows them, through three textures that
 * their OpenGL contexts share. Neither thread waits for the other, and the newest picture wins. */
#pragma once

#include "render/gl/gl.h"

/* A zeroed swap has no picture. */
typedef struct {
    gn_target targets[3];
    int drawn, newest, shown; /* These number the targets from 1, or are 0 for none. */
} gn_picture_swap;

/* Copies a framebuffer to the spare texture, and waits until that is done. Call it on the drawing thread. */
void gn_picture_swap_draw(gn_picture_swap *swap, GLuint framebuffer, int width, int height);

/* The next two functions must not run at the same time. The drawing thread publishes the picture that it
 * has drawn. The showing thread takes the newest one, which is its own until it takes another. Only the
 * texture and the size of the result are valid in its context. */
void gn_picture_swap_publish(gn_picture_swap *swap);
gn_target gn_picture_swap_take(gn_picture_swap *swap);

/* Call it on the drawing thread, once the other has stopped taking pictures. */
void gn_picture_swap_free(gn_picture_swap *swap);
