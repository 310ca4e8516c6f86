/* A finished picture, in the place where it was finished: main memory under a software OpenGL, and a
 * framebuffer otherwise. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/composite/plate.h"

/* It borrows from its renderer and from the camera's frame, and holds until either moves on. */
typedef struct {
    int width, height;
    gn_rect changed;       /* Every pixel outside this is the frame's own. */
    const gn_plate *plate; /* This holds the picture, unless it is NULL. */
    GLuint framebuffer;    /* Then this does, top row first. */
} gn_composite;

/* Fills an image with the part that has its upper left corner at this pixel. It waits for OpenGL. */
static inline void gn_composite_read(const gn_composite *composite, int left, int top,
                                     const gn_image *image) {
    if (composite->plate)
        gn_plate_read(composite->plate, left, top, image);
    else
        gn_target_read_at(&(gn_target){.framebuffer = composite->framebuffer}, left, top, image);
}
