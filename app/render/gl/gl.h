/* Includes OpenGL 3.3 core through the loader that the build chose, and wraps its textures and render
 * targets. Call these functions on the thread that owns the context. Textures hold a picture's top row
 * first, and sizes are in texels. */
#pragma once

#include "config.h"

#ifdef GN_GL_GLAD
#include <glad/gl.h>
#else
#include <epoxy/gl.h>
#endif

#include "render/gl/context.h"

/* Fails if OpenGL has reported an error since the last check. `doing` completes "while ..." in the
 * message. */
bool gn_gl_check(const char *doing, gn_error *error);

/* gn_gl_load makes sure that a texture may have this side. OpenGL 3.3 promises only 1024, but the cards that
 * run it were all built for Direct3D 10, which promises this. */
enum { GN_GL_TEXTURE_SIDE = 8192 };

/* Returns one of the driver's limits, such as GL_MAX_SAMPLES. It may wait for the driver's own thread. */
int gn_gl_limit(GLenum name);

/* Returns whether the driver draws on the CPU. Reading its pictures back then stalls nothing. */
bool gn_gl_is_software(void);

/* A texture and the framebuffer that draws into it. A target owns both, and a zeroed one is empty. */
typedef struct {
    GLuint texture, framebuffer;
    int width, height;
} gn_target;

/* Frames use this internal format. It is unsized, so the driver may keep the bytes in gn_image's order. */
#define GN_GL_FRAME_FORMAT GL_RGBA

/* Creates and binds a texture of any kind, which is clamped at its edges and has no storage yet. */
GLuint gn_gl_texture(GLenum kind, GLint filter);

/* Creates and binds a 2D texture, which is filtered linearly and clamped at its edges. */
GLuint gn_gl_texture_2d(GLenum internal_format, int width, int height);

/* These functions leave the new texture and framebuffer bound. A depth target's texture is not filtered. */
gn_target gn_target_create(GLenum internal_format, int width, int height);
gn_target gn_mipmapped_target_create(GLenum internal_format, int width, int height, int last_level);
gn_target gn_depth_target_create(int side);
void gn_target_destroy(gn_target *target);

/* Makes another target's texture the second colour attachment of this one, which is left bound. */
void gn_target_attach_second(const gn_target *target, const gn_target *second);

/* Recreates the target unless it already has this size. */
void gn_target_resize(gn_target *target, GLenum internal_format, int width, int height);

/* Recreates the target unless it is large enough and not much larger, so that a size that wavers seldom
 * causes an allocation. */
void gn_target_fit(gn_target *target, GLenum internal_format, int width, int height);

/* Sets every channel of the bound target to `value`. */
void gn_gl_clear(float value);

/* Clears the bound target's colours to 0 and its depths to the far plane, and turns on the depth test and
 * face culling. Front faces wind clockwise, as they do through gn_lens_clip_from_camera. */
void gn_gl_begin_solids(void);
void gn_gl_end_solids(void);

/* Binds the target for drawing, and sets the viewport to cover it. */
void gn_target_bind(const gn_target *target);

/* Fills an allocated image with the target's pixels, starting from this corner. */
void gn_target_read_at(const gn_target *target, int left, int top, const gn_image *image);

static inline void gn_target_read(const gn_target *target, const gn_image *image) {
    gn_target_read_at(target, 0, 0, image);
}

/* Copies a rectangle of a target into the framebuffer that is bound for drawing, starting from this corner.
 */
void gn_target_copy(const gn_target *target, gn_rect rect, int left, int top);

/* Copies an image into a mipmap level of the bound texture, starting from this corner. */
void gn_gl_upload_at(int level, int left, int top, const gn_image *image);

static inline void gn_gl_upload(const gn_image *image) {
    gn_gl_upload_at(0, 0, 0, image);
}

/* Enables a vertex attribute of `size` floats in the bound array buffer. The stride and the offset are in
 * bytes. */
void gn_gl_attribute(int location, int size, size_t stride, size_t offset);

/* GL takes offsets into a buffer as pointers. */
static inline const void *gn_gl_offset(size_t bytes) {
    return (const void *)bytes; // NOLINT(performance-no-int-to-ptr)
}

void gn_gl_bind_texture(int unit, GLenum kind, GLuint texture);
