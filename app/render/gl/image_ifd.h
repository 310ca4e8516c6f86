/* Filters pictures with decomposed kernels (core/filter/terms.h) in OpenGL, through
 * shaders/gl/image_ifd.glsl. Variances are in square pixels. Use it on the thread that owns the OpenGL
 * context. */
#pragma once

#include "core/filter/convolve.h"
#include "render/gl/program.h"

/* A picture at several levels of Gaussian blur. It owns its OpenGL objects, and a zeroed one is empty. */
typedef struct {
    GLuint levels, scratch; /* Both are array textures. The second holds a blur between its two passes. */
    GLuint framebuffer;
    int width, height, count; /* This many pixels and levels are in use. */
    int capacity[3];          /* The textures have room for this width, height and count. */
    float variances[GN_MAX_SCALE_LEVELS];
} gn_level_stack;

/* Sizes the stack and binds its first level, so that the picture can be drawn or uploaded. A stack must be
 * given the same format every time. */
void gn_level_stack_begin(gn_level_stack *stack, GLenum format, int width, int height, int count);
void gn_level_stack_free(gn_level_stack *stack);

/* The program and the buffer of terms that filtering needs. It owns them, and a zeroed pass is empty. */
typedef struct {
    GLuint prefilter, terms, no_attributes;
    float radius_sigmas; /* Gaussians are truncated at this many standard deviations. */
} gn_ifd_pass;

/* An `exact` pass matches gn_convolve. The other kind is for layers: it takes half the taps, and repeats a
 * picture's last pixels beyond its border instead of mirroring them. */
bool gn_ifd_pass_init(gn_ifd_pass *pass, bool exact, gn_error *error);
void gn_ifd_pass_free(gn_ifd_pass *pass);

/* Blurs the picture to one variance for each of the stack's levels, in rising order. The first level
 * overwrites the picture. */
void gn_ifd_prefilter(const gn_ifd_pass *pass, gn_level_stack *stack, const float *variances);

/* Sets the uniforms of image_ifd.glsl in the program in use, with the levels on this texture unit. Unless
 * the kernel is `varying`, each term's variance must be that of a level. */
void gn_ifd_use(const gn_ifd_pass *pass, const gn_level_stack *stack, const gn_terms *terms, bool varying,
                GLuint program, int unit);

/* Does what gn_convolve does, or with `poses` what gn_convolve_varying does, in the current context. The
 * caller frees `result`. */
bool gn_convolve_in_gl(const gn_map *picture, const gn_terms *terms, const gn_map *poses, gn_map *result,
                       gn_error *error);
