/* Applies decomposed kernels to pictures, as OpenCV's filter2D does: without flipping them, and with the
 * picture mirrored about its outermost pixels. shaders/gl/image_ifd.glsl is the twin. Thread-safe. */
#pragma once

#include "core/filter/terms.h"

enum { GN_MAX_BLUR_RADIUS = 12, GN_MAX_RUNGS = 28 };

/* One pass, across or down, from one level to the next. The picture is already smooth, so its taps can be
 * spaced out, and there are few at any size. */
typedef struct {
    int radius, step_px;
    float weights[GN_MAX_BLUR_RADIUS + 1]; /* from the middle out */
    float variance;                        /* that it reaches, which may fall short of what was asked */
} gn_blur_pass;

/* A Gaussian is cut off at so many spreads, and widened to make up for it. */
#define GN_EXACT_REACH 4.0f
#define GN_QUICK_REACH 2.1f

gn_blur_pass gn_blur_pass_between(float from_variance, float to_variance, float reach_in_spreads);

/* The same kernel at every pixel. Allocates `result`. */
bool gn_convolve(const gn_map *picture, const gn_terms *terms, gn_progress progress, gn_map *result,
                 gn_error *error);

/* A picture at every scale. Its rungs have the variances 0, GN_FINEST_RUNG, and twice the one before, and
 * look-ups mix the two nearest. Zeroed, it is empty. */
typedef struct {
    int count;
    gn_map rungs[GN_MAX_RUNGS]; /* the first is borrowed */
} gn_ladder;

#define GN_FINEST_RUNG 0.5f

static inline float gn_rung_variance(int rung) {
    return rung ? ldexpf(GN_FINEST_RUNG, rung - 1) : 0;
}

/* How many it takes to reach a variance; at least 2. */
int gn_rungs_for(float variance);

bool gn_ladder_build(gn_ladder *ladder, const gn_map *picture, float largest_variance, gn_error *error);
void gn_ladder_free(gn_ladder *ladder);

vec3s gn_ladder_filter(const gn_ladder *ladder, const gn_terms *terms, const gn_kernel_pose *pose, int x,
                       int y);

/* A kernel that is turned by the degrees in the red of `poses`, and scaled by its green. The two pictures
 * have one size. Allocates `result`. */
bool gn_convolve_varying(const gn_map *picture, const gn_terms *terms, const gn_map *poses,
                         gn_progress progress, gn_map *result, gn_error *error);

/* The widest Gaussian that this takes. */
float gn_largest_variance(const gn_terms *terms, const gn_map *poses);
