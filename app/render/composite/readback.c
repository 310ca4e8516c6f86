#include "render/composite/readback.h"

void gn_readback_start(gn_readback *readback, const gn_composite *composite, gn_rect part) {
    const int width = part.right - part.left, height = part.bottom - part.top;
    readback->part = part;
    readback->pending = true;
    if (!(readback->is_buffered = !composite->plate)) {
        if (gn_image_alloc(&readback->image, width, height, NULL))
            gn_composite_read(composite, part.left, part.top, &readback->image);
        return;
    }
    const gn_image in_buffer = {.width = width, .height = height, .stride = gn_image_stride(width)};
    const size_t size = (size_t)in_buffer.stride * (size_t)height;
    if (!readback->buffer)
        glGenBuffers(1, &readback->buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, readback->buffer);
    if (size > readback->capacity)
        glBufferData(GL_PIXEL_PACK_BUFFER, (GLsizeiptr)(readback->capacity = size), NULL, GL_STREAM_READ);
    gn_composite_read(composite, part.left, part.top, &in_buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

bool gn_readback_finish(gn_readback *readback, gn_image *image, gn_error *error) {
    const gn_rect part = readback->part;
    readback->pending = false;
    *image = readback->image;
    readback->image = (gn_image){0};
    if (!readback->is_buffered)
        return image->pixels || gn_fail(error, "out of memory");
    if (!gn_image_alloc(image, part.right - part.left, part.bottom - part.top, error))
        return false;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, readback->buffer);
    glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 0, (GLsizeiptr)image->stride * image->height, image->pixels);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    return true;
}

void gn_readback_free(gn_readback *readback) {
    if (readback->buffer)
        glDeleteBuffers(1, &readback->buffer);
    gn_image_free(&readback->image);
    *readback = (gn_readback){0};
}
