/* Hands composites from the thread that draws them to the one that shows them. There are three pictures, so
 * neither thread waits for the other, and the newest wins. */
#pragma once

#include "render/composite/composite.h"

/* A picture is a texture if the two threads' OpenGL contexts share theirs, and otherwise an image. */
typedef struct {
    int64_t number; /* The pictures are counted from 1. */
    int width, height;
    gn_target target; /* Only its texture is valid in the other context. */
    GLsync fence;     /* It tells when the texture has been drawn. */
    gn_image image;
} gn_handed_picture;

/* Waits until a picture may be shown, in any context. The showing thread should hold no lock meanwhile. */
void gn_handed_picture_wait(const gn_handed_picture *picture);

/* A zeroed swap has no picture. */
typedef struct {
    gn_handed_picture pictures[3];
    int drawn, newest, shown; /* These are places among those, from 1, or are 0 for none. */
    int64_t count;
} gn_picture_swap;

/* Copies a composite to the spare picture. For a texture it waits only for that picture's last copy, so a
 * GPU is never more than a few frames behind. Call it on the drawing thread. It fails only when memory runs
 * out. */
bool gn_picture_swap_draw(gn_picture_swap *swap, const gn_composite *composite, bool as_texture);

/* The next two functions must not run at the same time. The drawing thread publishes the picture that it has
 * drawn. The showing thread takes the newest one, or NULL, which it may use until it takes another. */
void gn_picture_swap_publish(gn_picture_swap *swap);
const gn_handed_picture *gn_picture_swap_take(gn_picture_swap *swap);

/* Call it on the drawing thread, once the other has stopped taking pictures. */
void gn_picture_swap_free(gn_picture_swap *swap);
