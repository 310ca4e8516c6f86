#include "render/gl/program.h"

#include <stdio.h>
#include <string.h>

static bool attach(GLuint program, GLenum stage, const gn_shader *source, const char *defines,
                   gn_error *error) {
    /* The defines go after "#version", and "#line" keeps the compiler's line numbers true to the file. */
    const char *body = strchr(source->text, '\n') + 1;
    const char *parts[] = {source->text, defines, "#line 2\n", body};
    const GLint lengths[] = {(GLint)(body - source->text), -1, -1, -1};
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, GN_COUNT(parts), parts, lengths);
    glCompileShader(shader);
    GLint compiled = GL_FALSE;
    char log[GN_MESSAGE_SIZE] = "";
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    glAttachShader(program, shader);
    glDeleteShader(shader);
    return compiled || gn_fail(error, "%s: the driver cannot compile it: %s", source->name, log);
}

static bool link_program(GLuint program, const char *name, gn_error *error) {
    glLinkProgram(program);
    GLint linked = GL_FALSE;
    char log[GN_MESSAGE_SIZE] = "";
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    return linked || gn_fail(error, "%s: the driver cannot link it: %s", name, log);
}

GLuint gn_program_create(const gn_shader *vertex, const gn_shader *fragment, const char *defines,
                         gn_error *error) {
    GLuint program = glCreateProgram();
    if (attach(program, GL_VERTEX_SHADER, vertex, "", error) &&
        attach(program, GL_FRAGMENT_SHADER, fragment, defines, error) &&
        link_program(program, fragment->name, error))
        return program;
    glDeleteProgram(program);
    return 0;
}

GLuint gn_variants_use(gn_variants *variants, const gn_shader *vertex, const gn_shader *fragment,
                       const char *const *defines, gn_features features, gn_error *error) {
    int slot = 0;
    while (slot < GN_MAX_VARIANTS && !(variants->programs[slot] && variants->features[slot] == features))
        slot++;
    if (slot == GN_MAX_VARIANTS) {
        char lines[2048] = "";
        for (int bit = 0; features >> bit; bit++)
            if (features >> bit & 1)
                snprintf(lines + strlen(lines), sizeof lines - strlen(lines), "#define %s\n", defines[bit]);
        slot = variants->next++ % GN_MAX_VARIANTS;
        glDeleteProgram(variants->programs[slot]);
        variants->programs[slot] = gn_program_create(vertex, fragment, lines, error);
        variants->features[slot] = features;
    }
    glUseProgram(variants->programs[slot]);
    return variants->programs[slot];
}

void gn_variants_free(gn_variants *variants) {
    for (int i = 0; i < gn_min(variants->next, GN_MAX_VARIANTS); i++)
        glDeleteProgram(variants->programs[i]);
    *variants = (gn_variants){0};
}

void gn_uniform_int(GLuint program, const char *name, int value) {
    glUniform1i(glGetUniformLocation(program, name), value);
}

void gn_uniform_float(GLuint program, const char *name, float value) {
    glUniform1f(glGetUniformLocation(program, name), value);
}

void gn_uniform_vec2(GLuint program, const char *name, vec2s value) {
    glUniform2fv(glGetUniformLocation(program, name), 1, value.raw);
}

void gn_uniform_vec3(GLuint program, const char *name, vec3s value) {
    glUniform3fv(glGetUniformLocation(program, name), 1, value.raw);
}

void gn_uniform_vec4(GLuint program, const char *name, vec4s value) {
    glUniform4fv(glGetUniformLocation(program, name), 1, value.raw);
}

void gn_uniform_columns(GLuint program, const char *name, const vec3s columns[4]) {
    glUniformMatrix4x3fv(glGetUniformLocation(program, name), 1, GL_FALSE, (const float *)columns);
}

void gn_uniform_mat3(GLuint program, const char *name, mat3s value) {
    glUniformMatrix3fv(glGetUniformLocation(program, name), 1, GL_FALSE, (const float *)value.raw);
}

void gn_uniform_mat4(GLuint program, const char *name, mat4s value) {
    glUniformMatrix4fv(glGetUniformLocation(program, name), 1, GL_FALSE, (const float *)value.raw);
}

void gn_uniform_sampler(GLuint program, const char *name, int unit, GLenum kind, GLuint texture) {
    gn_gl_bind_texture(unit, kind, texture);
    gn_uniform_int(program, name, unit);
}

void gn_uniform_texture(GLuint program, const char *name, int unit, GLuint texture_2d) {
    gn_uniform_sampler(program, name, unit, GL_TEXTURE_2D, texture_2d);
}
