/* Compiles GLSL programs and sets their uniforms. The build embeds the files in shaders/, and declares
 * them in the generated shaders.h. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "core/math/vec.h"
#include "render/gl/gl.h"

/* An embedded shader's file name and source, which are both static. */
typedef struct {
    const char *name, *text;
} gn_shader;

/* Returns a program that the caller deletes, or 0 on failure. `defines` holds whole "#define" lines for
 * the fragment shader, and may be empty. */
GLuint gn_program_create(const gn_shader *vertex, const gn_shader *fragment, const char *defines,
                         gn_error *error);

enum { GN_MAX_VARIANTS = 128 };

typedef uint64_t gn_features; /* Each bit turns on one define. */

/* A cache of the variants of one pair of shaders, each compiled when it is first needed. When it is full,
 * the oldest variant is dropped. It owns its programs, and a zeroed one is empty. */
typedef struct {
    gn_features features[GN_MAX_VARIANTS];
    GLuint programs[GN_MAX_VARIANTS];
    int next; /* This counts the variants compiled, and so gives the next slot. */
} gn_variants;

/* Makes a variant the program in use and returns it, or returns 0 on failure. Bit i of `features` turns on
 * defines[i]. */
GLuint gn_variants_use(gn_variants *variants, const gn_shader *vertex, const gn_shader *fragment,
                       const char *const *defines, gn_features features, gn_error *error);
void gn_variants_free(gn_variants *variants);

/* These functions set uniforms of the program in use. They ignore a name that its variant lacks. */
void gn_uniform_int(GLuint program, const char *name, int value);
void gn_uniform_float(GLuint program, const char *name, float value);
void gn_uniform_vec2(GLuint program, const char *name, vec2s value);
void gn_uniform_vec3(GLuint program, const char *name, vec3s value);
void gn_uniform_vec4(GLuint program, const char *name, vec4s value);
void gn_uniform_columns(GLuint program, const char *name, const vec3s columns[4]); /* Sets a mat4x3. */

void gn_uniform_mat3(GLuint program, const char *name, mat3s value);
void gn_uniform_mat4(GLuint program, const char *name, mat4s value);
void gn_uniform_texture(GLuint program, const char *name, int unit, GLuint texture_2d);
void gn_uniform_sampler(GLuint program, const char *name, int unit, GLenum kind, GLuint texture);
