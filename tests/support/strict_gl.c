#include "support/strict_gl.h"

#include "render/gl/gl.h"
#include "support/check.h"

/* EGL's header clashes with the loaders'. */
gn_gl_function eglGetProcAddress(const char *name);
#define REAL(name) ((__typeof__(name))eglGetProcAddress(#name))

/* These are the least that OpenGL 3.3 allows for a fragment shader. */
enum { SAMPLERS = 16, UNIFORM_VECTORS = 1024 / 4 };

static void get_integers(GLenum name, GLint *values) {
    REAL(glGetIntegerv)(name, values);
    if (name == GL_MAX_TEXTURE_IMAGE_UNITS)
        *values = SAMPLERS;
}

/* Returns the binding that a uniform of this type reads, or 0 if it is no sampler. */
static GLenum binding_of(GLenum type) {
    return type == GL_SAMPLER_2D               ? GL_TEXTURE_BINDING_2D
           : type == GL_SAMPLER_3D             ? GL_TEXTURE_BINDING_3D
           : type == GL_SAMPLER_2D_ARRAY       ? GL_TEXTURE_BINDING_2D_ARRAY
           : type == GL_SAMPLER_2D_MULTISAMPLE ? GL_TEXTURE_BINDING_2D_MULTISAMPLE
                                               : 0;
}

/* A driver may give a whole vector to each scalar, and to each column of a matrix. */
static int vectors_of(GLenum type) {
    return type == GL_FLOAT_MAT4 || type == GL_FLOAT_MAT4x3   ? 4
           : type == GL_FLOAT_MAT3 || type == GL_FLOAT_MAT3x4 ? 3
                                                              : 1;
}

static bool is_drawn_into(GLint texture) {
    static const GLenum ATTACHMENTS[] = {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT2,
                                         GL_DEPTH_ATTACHMENT};
    for (int i = 0; gn_gl_limit(GL_DRAW_FRAMEBUFFER_BINDING) && i < GN_COUNT(ATTACHMENTS); i++) {
        GLint type = GL_NONE, name = 0;
        glGetFramebufferAttachmentParameteriv(GL_DRAW_FRAMEBUFFER, ATTACHMENTS[i],
                                              GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, &type);
        glGetFramebufferAttachmentParameteriv(GL_DRAW_FRAMEBUFFER, ATTACHMENTS[i],
                                              GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, &name);
        if (type == GL_TEXTURE && name == texture)
            return true;
    }
    return false;
}

static void check_draw(void) {
    const GLuint program = (GLuint)gn_gl_limit(GL_CURRENT_PROGRAM);
    const GLenum active_unit = (GLenum)gn_gl_limit(GL_ACTIVE_TEXTURE);
    GLint count = 0, samplers = 0, vectors = 0;
    glGetProgramiv(program, GL_ACTIVE_UNIFORMS, &count);
    for (int i = 0; i < count; i++) {
        char name[64];
        GLint length = 0, unit = 0;
        GLenum type = 0;
        glGetActiveUniform(program, (GLuint)i, sizeof name, NULL, &length, &type, name);
        const GLint location = glGetUniformLocation(program, name); /* Those in a block have none. */
        if (!binding_of(type)) {
            vectors += location < 0 ? 0 : length * vectors_of(type);
            continue;
        }
        samplers++;
        glGetUniformiv(program, location, &unit);
        glActiveTexture(GL_TEXTURE0 + (GLenum)unit);
        require(!is_drawn_into(gn_gl_limit(binding_of(type))), "%s is read while it is drawn into", name);
    }
    glActiveTexture(active_unit);
    require(samplers <= SAMPLERS && vectors <= UNIFORM_VECTORS,
            "a program has %d samplers and %d uniform vectors", samplers, vectors);
}

static void draw_arrays(GLenum mode, GLint first, GLsizei count) {
    check_draw();
    REAL(glDrawArrays)(mode, first, count);
}

static void draw_elements(GLenum mode, GLsizei count, GLenum type, const void *indices) {
    check_draw();
    REAL(glDrawElements)(mode, count, type, indices);
}

/* Returns texels of up to four floats, which the caller frees. Every bit is set, which is white or NaN. */
static void *garbage(GLint format, GLsizei texels, GLenum *type) {
    if (format == GL_RGBA16F || format == GL_RGBA32F || format == GL_RG32F)
        *type = GL_FLOAT;
    const size_t size = (size_t)texels * (*type == GL_UNSIGNED_BYTE ? 4 : sizeof(float[4]));
    void *bytes = malloc(size + 1);
    require(bytes, "out of memory");
    return memset(bytes, 0xff, size);
}

static void tex_image_2d(GLenum target, GLint level, GLint format, GLsizei width, GLsizei height,
                         GLint border, GLenum order, GLenum type, const void *data) {
    void *filling = data ? NULL : garbage(format, width * height, &type);
    REAL(glTexImage2D)(target, level, format, width, height, border, order, type, data ? data : filling);
    free(filling);
}

static void tex_image_3d(GLenum target, GLint level, GLint format, GLsizei width, GLsizei height,
                         GLsizei depth, GLint border, GLenum order, GLenum type, const void *data) {
    void *filling = data ? NULL : garbage(format, width * height * depth, &type);
    REAL(glTexImage3D)
    (target, level, format, width, height, depth, border, order, type, data ? data : filling);
    free(filling);
}

/* With either loader, these names are variables. */
void strict_gl_install(void) {
    glGetIntegerv = get_integers;
    glDrawArrays = draw_arrays;
    glDrawElements = draw_elements;
    glTexImage2D = tex_image_2d;
    glTexImage3D = tex_image_3d;
}
