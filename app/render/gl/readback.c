#include "render/gl/readback.h"

void gn_readback_start(gn_readback *readback, GLuint framebuffer, int width, int height) {
    if (gn_gl_is_software() && gn_image_alloc(&readback->image, width, height, NULL)) {
        gn_target_read(&(gn_target){.framebuffer = framebuffer}, &readback->image);
        readback->pending = true;
        return;
    }
    const bool is_resized = width != readback->width || height != readback->height;
    if (!readback->buffer)
        glGenBuffers(1, &readback->buffer);
    *readback = (gn_readback){.buffer = readback->buffer, .width = width, .height = height, .pending = true};
    glBindBuffer(GL_PIXEL_PACK_BUFFER, readback->buffer);
    if (is_resized)
        glBufferData(GL_PIXEL_PACK_BUFFER, (GLsizeiptr)gn_image_stride(width) * height, NULL, GL_STREAM_READ);
    gn_target_read(
        &(gn_target){.framebuffer = framebuffer},
        &(gn_image){.width = width, .height = height, .stride = gn_image_stride(width), .pixels = NULL});
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

bool gn_readback_finish(gn_readback *readback, gn_image *image, gn_error *error) {
    readback->pending = false;
    *image = readback->image;
    readback->image = (gn_image){0};
    if (image->pixels)
        return true;
    if (!gn_image_alloc(image, readback->width, readback->height, error))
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
