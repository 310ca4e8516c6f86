/* OpenGL 3.3 core, through the loader that the build chose. Everything in app/render runs on the
 * thread that owns the context. Textures hold the picture's top row first. */
#pragma once

#include "config.h"

#ifdef GN_GL_GLAD
#include <glad/gl.h>
#else
#include <epoxy/gl.h>
#endif

#include "render/gl/context.h"

/* Fails if GL has reported an error since the last check. */
bool gn_gl_check(const char *doing, gn_error *error);

/* A texture and the framebuffer that draws into it. Zeroed, it is empty. */
typedef struct {
    GLuint texture, framebuffer;
    int width, height;
} gn_target;

/* For frames. Left unsized, it lets the driver keep the bytes in gn_image's order. */
#define GN_GL_FRAME_FORMAT GL_RGBA

/* Of any kind, clamped at the edges and with no storage yet; left bound. */
GLuint gn_gl_texture(GLenum kind, GLint filter);

/* Linear filtering, clamped at the edges; left bound. */
GLuint gn_gl_texture_2d(GLenum internal_format, int width, int height);

gn_target gn_target_create(GLenum internal_format, int width, int height);
gn_target gn_mipmapped_target_create(GLenum internal_format, int width, int height, int last_level);
gn_target gn_depth_target_create(int side); /* its texture is not filtered */
void gn_target_destroy(gn_target *target);

/* Makes it anew unless it has this size. */
void gn_target_resize(gn_target *target, GLenum internal_format, int width, int height);

/* Sets every channel of the bound target. */
void gn_gl_clear(float value);

/* Clears the bound target to 0, with its depths, and tests those. Front faces wind clockwise, as they do
 * through gn_lens_clip_from_camera. */
void gn_gl_begin_solids(void);
void gn_gl_end_solids(void);

/* Binds it for drawing, with a viewport to match. */
void gn_target_bind(const gn_target *target);

/* Fills an image with the pixels from this corner on. */
void gn_target_read_at(const gn_target *target, int left, int top, const gn_image *image);

static inline void gn_target_read(const gn_target *target, const gn_image *image) {
    gn_target_read_at(target, 0, 0, image);
}

/* Puts an image into a level of the bound texture, from this corner on. */
void gn_gl_upload_at(int level, int left, int top, const gn_image *image);

static inline void gn_gl_upload(const gn_image *image) {
    gn_gl_upload_at(0, 0, 0, image);
}

/* An attribute of so many floats, at an offset into the bound array buffer. */
void gn_gl_attribute(int location, int size, size_t stride, size_t offset);

/* GL takes offsets into a buffer as pointers. */
static inline const void *gn_gl_offset(size_t bytes) {
    return (const void *)bytes; // NOLINT(performance-no-int-to-ptr)
}

void gn_gl_bind_texture(int unit, GLenum kind, GLuint texture);
