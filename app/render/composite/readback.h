/* Reads a part of a composite asynchronously, so that a GPU copies it while the next frame is prepared. What
 * is in main memory already is copied at once. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/composite/composite.h"

/* A readback owns its pixel buffer and its image, and a zeroed one is empty. */
typedef struct {
    GLuint buffer;
    size_t capacity; /* The buffer has so many bytes. */
    gn_rect part;
    bool pending;     /* That part has been started, and not yet finished. */
    bool is_buffered; /* It is on its way to the buffer, and otherwise it is in the image. */
    gn_image image;
} gn_readback;

/* Starts to copy a part, which is not empty. None may be pending. */
void gn_readback_start(gn_readback *readback, const gn_composite *composite, gn_rect part);

/* Waits for the pending part, and allocates `image` to hold it. */
bool gn_readback_finish(gn_readback *readback, gn_image *image, gn_error *error);

void gn_readback_free(gn_readback *readback);
