/* GLSL programs, from the files in shaders/ that the build embeds (see the generated shaders.h). */
#pragma once

#include "core/math/vec.h"
#include "render/gl/gl.h"

typedef struct {
    const char *name, *text;
} gn_shader;

/* `defines` holds whole "#define" lines for the fragment shader, or nothing. Returns 0 on failure. */
GLuint gn_program_create(const gn_shader *vertex, const gn_shader *fragment, const char *defines,
                         gn_error *error);

enum { GN_MAX_VARIANTS = 128 };

/* Of one pair of shaders, compiled when first needed. Beyond the limit, the oldest make way. Zeroed, it is
 * empty. */
typedef struct {
    unsigned features[GN_MAX_VARIANTS];
    GLuint programs[GN_MAX_VARIANTS];
    int next;
} gn_variants;

/* Each bit of `features` stands for one of the `defines`. Returns the program, in use, or 0. */
GLuint gn_variants_use(gn_variants *variants, const gn_shader *vertex, const gn_shader *fragment,
                       const char *const *defines, unsigned features, gn_error *error);
void gn_variants_free(gn_variants *variants);

/* These set uniforms of the program in use. A name that its variant lacks is ignored. */
void gn_uniform_int(GLuint program, const char *name, int value);
void gn_uniform_float(GLuint program, const char *name, float value);
void gn_uniform_vec2(GLuint program, const char *name, vec2s value);
void gn_uniform_vec3(GLuint program, const char *name, vec3s value);
void gn_uniform_vec4(GLuint program, const char *name, vec4s value);
void gn_uniform_columns(GLuint program, const char *name, const vec3s columns[4]); /* a mat4x3 */

void gn_uniform_mat4(GLuint program, const char *name, mat4s value);
void gn_uniform_texture(GLuint program, const char *name, int unit, GLuint texture_2d);
void gn_uniform_sampler(GLuint program, const char *name, int unit, GLenum kind, GLuint texture);
