/* Fetches a picture from OpenGL without waiting for it: a GPU copies it while the next frame is being
 * prepared. */
#pragma once

#include "render/gl/gl.h"

/* Zeroed, it is empty. */
typedef struct {
    GLuint buffer;
    int width, height;
    bool pending;
} gn_readback;

/* None may be pending, and every picture has the size of the first. */
void gn_readback_start(gn_readback *readback, GLuint framebuffer, int width, int height);

/* Allocates the pending picture. */
bool gn_readback_finish(gn_readback *readback, gn_image *image, gn_error *error);

void gn_readback_free(gn_readback *readback);
