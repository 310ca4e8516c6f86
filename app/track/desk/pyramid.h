/* A frame at several reduced sizes, on which the desk is followed and compared with its memory. The sizes
 * depend little on the frame's own, and so does the cost. Threads may share a pyramid once it is filled. */
#pragma once

#include "core/image.h"
#include "core/math/vec.h"

enum { GN_PYRAMID_LEVELS = 5, GN_PYRAMID_MAX_TEXELS = 640 * 512 };

/* A picture of luma codes, from 0 to 255. Texel centres lie on whole coordinates. */
typedef struct {
    int width, height;
    float texel_px; /* The side of a texel, in the frame's pixels. */
    float *values;  /* The rows follow one another with no padding. */
} gn_luma;

/* A pyramid owns its texels, and a zeroed one is empty. The levels of a tiny frame may have no texels. */
typedef struct {
    gn_luma levels[GN_PYRAMID_LEVELS]; /* Each has half the width and height of the one before. */
    uint32_t *colours;                 /* The first level in colour, with the bytes of a gn_image. */
    float *scratch;
} gn_pyramid;

/* Allocates the levels for frames of this size. Free the pyramid whether or not this succeeds. */
bool gn_pyramid_init(gn_pyramid *pyramid, int width, int height, gn_error *error);
void gn_pyramid_free(gn_pyramid *pyramid);
void gn_pyramid_fill(const gn_pyramid *pyramid, const gn_image *frame);

static inline vec2s gn_luma_texel_of(const gn_luma *luma, vec2s pixel) {
    return glms_vec2_subs(glms_vec2_divs(glms_vec2_adds(pixel, 0.5f), luma->texel_px), 0.5f);
}

static inline vec2s gn_luma_pixel_of(const gn_luma *luma, vec2s texel) {
    return glms_vec2_subs(glms_vec2_scale(glms_vec2_adds(texel, 0.5f), luma->texel_px), 0.5f);
}

/* Returns whether gn_luma_at can read here. The margin allows for rounding. */
static inline bool gn_luma_contains(const gn_luma *luma, vec2s texel) {
    const float margin = 0.01f;
    return texel.x > margin && texel.y > margin && texel.x < (float)(luma->width - 1) - margin &&
           texel.y < (float)(luma->height - 1) - margin;
}

/* Interpolates bilinearly, with no bounds check. */
static inline float gn_luma_at(const gn_luma *luma, float x, float y) {
    const int column = (int)x, row = (int)y, at = row * luma->width + column;
    const float s = x - (float)column, t = y - (float)row, *v = luma->values,
                upper = v[at] + s * (v[at + 1] - v[at]),
                lower = v[at + luma->width] + s * (v[at + luma->width + 1] - v[at + luma->width]);
    return upper + t * (lower - upper);
}
