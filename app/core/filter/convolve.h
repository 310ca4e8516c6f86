/* Applies decomposed kernels to pictures, as OpenCV's filter2D does: without flipping them, and with the
 * picture mirrored about its outermost pixels. shaders/gl/image_ifd.glsl is the twin. Thread-safe. */
#pragma once

#include "core/filter/terms.h"

enum { GN_MAX_BLUR_RADIUS = 12, GN_MAX_SCALE_LEVELS = 28 };

/* One pass of a separable Gaussian blur, across or down, from one level of blur to the next. The picture is
 * already smooth, so the taps can be spaced out, and there are few at any size. */
typedef struct {
    int radius, step_px;                   /* Number of taps on each side, and their spacing. */
    float weights[GN_MAX_BLUR_RADIUS + 1]; /* Weights from the middle outward. */
    float variance; /* Total variance after the pass, which may fall short of the request. */
} gn_blur_pass;

/* Radii, in standard deviations, at which to truncate a Gaussian. The Gaussian is widened to keep its
 * variance. */
#define GN_EXACT_SIGMAS 4.0f
#define GN_QUICK_SIGMAS 2.1f

/* Returns the next pass from one total variance toward another, both in square pixels. */
gn_blur_pass gn_blur_pass_between(float from_variance, float to_variance, float radius_in_sigmas);

/* Applies one kernel at every pixel. Allocates `result`, which the caller frees. Fails if it is cancelled or
 * memory runs out, and then leaves `result` empty. */
bool gn_convolve(const gn_map *picture, const gn_terms *terms, gn_progress progress, gn_map *result,
                 gn_error *error);

/* A Gaussian scale space: a picture at full size and at many levels of blur. Level 0 has the variance 0,
 * level 1 has GN_FINEST_VARIANCE, and each further level doubles it. Look-ups mix the two nearest levels. A
 * zeroed scale space is empty. */
typedef struct {
    int count;
    gn_map levels[GN_MAX_SCALE_LEVELS]; /* Blurred pictures. Level 0 borrows the source's texels. */
} gn_scale_space;

#define GN_FINEST_VARIANCE 0.5f

static inline float gn_scale_level_variance(int level) {
    return level ? ldexpf(GN_FINEST_VARIANCE, level - 1) : 0;
}

/* Returns the number of levels that reach a variance, from 2 to GN_MAX_SCALE_LEVELS. */
int gn_scale_levels_for(float variance);

/* Builds a scale space, which the caller frees before the picture. Failure leaves it empty. */
bool gn_scale_space_build(gn_scale_space *space, const gn_map *picture, float largest_variance,
                          gn_error *error);
void gn_scale_space_free(gn_scale_space *space);

/* Returns the filtered value of the pixel (x, y), with the kernel in this pose. */
vec3s gn_scale_space_filter(const gn_scale_space *space, const gn_terms *terms, const gn_kernel_pose *pose,
                            int x, int y);

/* Works like gn_convolve, but with a pose for each pixel: the kernel is rotated by the degrees in the red of
 * `poses`, and scaled by the green. `poses` has the picture's size. */
bool gn_convolve_varying(const gn_map *picture, const gn_terms *terms, const gn_map *poses,
                         gn_progress progress, gn_map *result, gn_error *error);

/* Returns the variance of the widest Gaussian that gn_convolve_varying needs for these arguments. */
float gn_largest_variance(const gn_terms *terms, const gn_map *poses);
