/* Reads a picture back from OpenGL asynchronously, so that a GPU copies it while the next frame is
 * prepared. A software renderer copies it at once, straight to its place. Use it on the thread that owns the
 * OpenGL context. */
#pragma once

#include "render/gl/gl.h"

/* A readback owns its pixel buffer and its image, and a zeroed one is empty. */
typedef struct {
    GLuint buffer;
    gn_image image; /* A software renderer has copied the pending picture here. */
    int width, height;
    bool pending; /* A picture has been started, and not yet finished. */
} gn_readback;

/* Starts to copy a framebuffer. No picture may be pending. */
void gn_readback_start(gn_readback *readback, GLuint framebuffer, int width, int height);

/* Waits for the pending picture, and allocates `image` to hold it. */
bool gn_readback_finish(gn_readback *readback, gn_image *image, gn_error *error);

void gn_readback_free(gn_readback *readback);
