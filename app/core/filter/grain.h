/* A camera's noise: measuring it, and making more of it. */
#pragma once

#include "core/image.h"
#include "core/math/map.h"

/* The first of each pair is of luma, and the second of blue and red less luma. */
typedef struct {
    float sizes[2];  /* standard deviations, in 8-bit steps */
    float widths[2]; /* the variance of the blur that would make it from white noise, in square pixels */
    /* At a coded value v out of 255, the sizes are multiplied by 1 + slope (v / level - 1). Photon noise has
     * a slope near 0, and noise in proportion to the light has one of 1. */
    float level, slope;
} gn_grain;

/* That factor at a value of 0, and its rise for each step. */
static inline vec2s gn_grain_gain(const gn_grain *grain) {
    return gn_vec2(1 - grain->slope, grain->slope / fmaxf(grain->level, 1));
}

enum { GN_GRAIN_PATCH_PX = 20 };

/* Mean squares, for luma and chroma, of differences between close pixels and between far ones. */
typedef struct {
    float close[2], far[2];
    float level; /* the mean luma */
} gn_roughness;

/* Returns false if the patch is not wholly in the image, or if much of it is black or reaches `clip_code`. */
bool gn_roughness_at(const gn_image *image, vec2s middle_px, int clip_code, gn_roughness *roughness);

/* What flat patches of this roughness hold, with no slope. */
gn_grain gn_grain_of(const gn_roughness *roughness);

enum { GN_GRAIN_TILE_PX = 128, GN_GRAIN_ZERO = 128, GN_GRAIN_STEPS = 4 };

/* Noise to repeat over a frame. A byte is GN_GRAIN_ZERO, plus GN_GRAIN_STEPS for each 8-bit step. Zeroed, it
 * is empty. */
typedef struct {
    gn_image image; /* twice as wide as the tile, so that any run of its width can be read at once */
    gn_grain grain;
    vec2s gain; /* see gn_grain_gain */
    uint32_t revision;
    int shift[2]; /* of this frame: add it to a pixel's coordinates */
} gn_grain_tile;

static inline bool gn_grain_shows(const gn_grain *grain) {
    return grain->sizes[0] > 0.35f || grain->sizes[1] > 0.5f; /* rounding alone makes 0.29 */
}

/* Makes it anew if the grain has changed enough to see, and shifts it for a frame. */
bool gn_grain_tile_update(gn_grain_tile *tile, const gn_grain *grain, int64_t frame, gn_error *error);

static inline const uint8_t *gn_grain_at(const gn_grain_tile *tile, int x, int y) {
    return gn_image_at(&tile->image, (x + tile->shift[0]) % GN_GRAIN_TILE_PX,
                       (y + tile->shift[1]) % GN_GRAIN_TILE_PX);
}
