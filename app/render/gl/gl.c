#include "render/gl/gl.h"

#include <stdlib.h>
#include <string.h>

enum { VOLUME_SIDE = 1024 }; /* The widest 3D texture, a BRDF's table of weights, fits in this. */

int gn_gl_limit(GLenum name) {
    GLint limit = 0;
    glGetIntegerv(name, &limit);
    return limit;
}

bool gn_gl_is_software(void) {
    static const char *const NAMES[] = {"llvmpipe", "softpipe", "SwiftShader"};
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    for (int i = 0; renderer && i < GN_COUNT(NAMES); i++)
        if (strstr(renderer, NAMES[i]))
            return true;
    return false;
}

static bool check_texture_side(GLenum name, int needed, const char *kind, gn_error *error) {
    const int side = gn_gl_limit(name);
    return side >= needed ||
           gn_fail(error,
                   "Gnomon needs %s textures of %d texels a side, and this driver allows %d; " GN_GL_REMEDY,
                   kind, needed, side);
}

bool gn_gl_load(gn_gl_lookup lookup, gn_error *error) {
#ifdef GN_GL_GLAD
    if (!gladLoadGL(lookup))
        return gn_fail(error, "cannot load OpenGL; install Mesa (libgl1-mesa-dri) or your graphics driver");
#else
    (void)lookup; /* Epoxy finds each function on its first call. */
#endif
    const char *version = (const char *)glGetString(GL_VERSION);
    char *rest = NULL;
    long major = version ? strtol(version, &rest, 10) : 0, minor = major ? strtol(rest + 1, NULL, 10) : 0;
    if (major * 100 + minor < 303)
        return gn_fail(error, "Gnomon needs OpenGL 3.3, and this driver has %s; " GN_GL_REMEDY,
                       version ? version : "none");
    return check_texture_side(GL_MAX_TEXTURE_SIZE, GN_GL_TEXTURE_SIDE, "2D", error) &&
           check_texture_side(GL_MAX_3D_TEXTURE_SIZE, VOLUME_SIDE, "3D", error);
}

bool gn_gl_check(const char *doing, gn_error *error) {
    GLenum code = glGetError();
    if (code == GL_NO_ERROR)
        return true;
    if (code == GL_OUT_OF_MEMORY)
        return gn_fail(error, "OpenGL ran out of memory while %s", doing);
    return gn_fail(error, "OpenGL error 0x%04x while %s", code, doing);
}

GLuint gn_gl_texture(GLenum kind, GLint filter) {
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(kind, texture);
    glTexParameteri(kind, GL_TEXTURE_MIN_FILTER, filter);
    glTexParameteri(kind, GL_TEXTURE_MAG_FILTER, filter);
    glTexParameteri(kind, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(kind, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glTexParameteri(kind, GL_TEXTURE_WRAP_R, GL_CLAMP_TO_EDGE);
    return texture;
}

GLuint gn_gl_texture_2d(GLenum internal_format, int width, int height) {
    GLuint texture = gn_gl_texture(GL_TEXTURE_2D, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, (GLint)internal_format, width, height, 0, GL_BGRA, GL_UNSIGNED_BYTE, NULL);
    return texture;
}

static gn_target target_around(GLuint texture, GLenum attachment, int width, int height) {
    gn_target target = {.texture = texture, .width = width, .height = height};
    glGenFramebuffers(1, &target.framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, target.framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, texture, 0);
    return target;
}

gn_target gn_target_create(GLenum internal_format, int width, int height) {
    return target_around(gn_gl_texture_2d(internal_format, width, height), GL_COLOR_ATTACHMENT0, width,
                         height);
}

/* The levels must exist before the framebuffer does, or Mesa goes on drawing into the texture's first
 * storage. */
gn_target gn_mipmapped_target_create(GLenum internal_format, int width, int height, int last_level) {
    GLuint texture = gn_gl_texture_2d(internal_format, width, height);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, last_level);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
    glGenerateMipmap(GL_TEXTURE_2D);
    return target_around(texture, GL_COLOR_ATTACHMENT0, width, height);
}

gn_target gn_depth_target_create(int side) {
    GLuint texture = gn_gl_texture(GL_TEXTURE_2D, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT16, side, side, 0, GL_DEPTH_COMPONENT, GL_FLOAT, NULL);
    gn_target target = target_around(texture, GL_DEPTH_ATTACHMENT, side, side);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
    return target;
}

void gn_target_attach_second(const gn_target *target, const gn_target *second) {
    gn_target_bind(target);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, second->texture, 0);
    glDrawBuffers(2, (const GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
}

void gn_target_resize(gn_target *target, GLenum internal_format, int width, int height) {
    if (target->width == width && target->height == height)
        return;
    gn_target_destroy(target);
    *target = gn_target_create(internal_format, width, height);
}

void gn_target_fit(gn_target *target, GLenum internal_format, int width, int height) {
    enum { SLACK = 16 };
    if (target->width < width || target->height < height || target->width > width + 3 * SLACK ||
        target->height > height + 3 * SLACK)
        gn_target_resize(target, internal_format, width + SLACK, height + SLACK);
}

void gn_gl_clear(float value) {
    glClearColor(value, value, value, value);
    glClear(GL_COLOR_BUFFER_BIT);
}

void gn_gl_begin_solids(void) {
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glFrontFace(GL_CW);
}

void gn_gl_end_solids(void) {
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_CULL_FACE);
    glCullFace(GL_BACK);
}

void gn_target_destroy(gn_target *target) {
    glDeleteFramebuffers(1, &target->framebuffer);
    glDeleteTextures(1, &target->texture);
    *target = (gn_target){0};
}

void gn_target_bind(const gn_target *target) {
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(0, 0, target->width, target->height);
}

void gn_target_read_at(const gn_target *target, int left, int top, const gn_image *image) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, target->framebuffer);
    glPixelStorei(GL_PACK_ROW_LENGTH, image->stride / 4);
    glReadPixels(left, top, image->width, image->height, GL_BGRA, GL_UNSIGNED_BYTE, image->pixels);
    glPixelStorei(GL_PACK_ROW_LENGTH, 0);
}

void gn_target_copy(const gn_target *target, gn_rect rect, int left, int top) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, target->framebuffer);
    glBlitFramebuffer(rect.left, rect.top, rect.right, rect.bottom, left, top, left + rect.right - rect.left,
                      top + rect.bottom - rect.top, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

void gn_gl_upload_at(int level, int left, int top, const gn_image *image) {
    glPixelStorei(GL_UNPACK_ROW_LENGTH, image->stride / 4);
    glTexSubImage2D(GL_TEXTURE_2D, level, left, top, image->width, image->height, GL_BGRA, GL_UNSIGNED_BYTE,
                    image->pixels);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 0);
}

void gn_gl_attribute(int location, int size, size_t stride, size_t offset) {
    glEnableVertexAttribArray((GLuint)location);
    glVertexAttribPointer((GLuint)location, size, GL_FLOAT, GL_FALSE, (GLsizei)stride, gn_gl_offset(offset));
}

void gn_gl_bind_texture(int unit, GLenum kind, GLuint texture) {
    glActiveTexture(GL_TEXTURE0 + (GLenum)unit);
    glBindTexture(kind, texture);
}
