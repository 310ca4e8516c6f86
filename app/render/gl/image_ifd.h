/* Decomposed kernels (core/filter/terms.h) in OpenGL, for shaders/gl/image_ifd.glsl. */
#pragma once

#include "core/filter/convolve.h"
#include "render/gl/program.h"

/* A picture at several degrees of blur. Zeroed, it is empty. */
typedef struct {
    GLuint levels, half_done; /* array textures; the second has one layer */
    GLuint framebuffer;
    int width, height, count; /* in use */
    int room[3];              /* for each of those */
    float variances[GN_MAX_SCALE_LEVELS];
} gn_level_stack;

/* Binds the first level, for the picture to be drawn or uploaded. The format must always be the same. */
void gn_level_stack_begin(gn_level_stack *stack, GLenum format, int width, int height, int count);
void gn_level_stack_free(gn_level_stack *stack);

/* Zeroed, it is empty. */
typedef struct {
    GLuint prefilter, terms, no_attributes;
    float reach_in_spreads;
} gn_ifd_pass;

/* An `exact` one is gn_convolve's twin. The other is for layers: it takes half the taps, and beyond its
 * border a picture's last pixels repeat. */
bool gn_ifd_pass_init(gn_ifd_pass *pass, bool exact, gn_error *error);
void gn_ifd_pass_free(gn_ifd_pass *pass);

/* Blurs the picture to each of the stack's rising variances. The first level takes its place. */
void gn_ifd_prefilter(const gn_ifd_pass *pass, gn_level_stack *stack, const float *variances);

/* Sets the uniforms in the program in use. Unless it is `varying`, each term's variance must be a level's. */
void gn_ifd_use(const gn_ifd_pass *pass, const gn_level_stack *stack, const gn_terms *terms, bool varying,
                GLuint program, int unit);

/* gn_convolve, or with `poses` gn_convolve_varying, in the current context. */
bool gn_convolve_in_gl(const gn_map *picture, const gn_terms *terms, const gn_map *poses, gn_map *result,
                       gn_error *error);
