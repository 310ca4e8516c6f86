/* Measures a camera's noise, and synthesises grain to match it. Use a tile from one thread at a time; the
 * other functions are thread-safe. */
#pragma once

#include "core/image.h"
#include "core/math/map.h"

/* A model of the noise. Index 0 of each pair is for luma, and index 1 for chroma (blue and red minus
 * luma). */
typedef struct {
    float sizes[2]; /* Standard deviations, in 8-bit codes. */
    /* Variances of the blurs that would make this grain from white noise, in square pixels. */
    float widths[2];
    /* Dependence on brightness: at the code v, the sizes are multiplied by 1 + slope (v / level - 1). Photon
     * noise has a slope near 0, and noise in proportion to the light has a slope of 1. */
    float level, slope;
} gn_grain;

/* Returns the factor of the grain's sizes as a line: its value at code 0 in x, and its rise for each code in
 * y. */
static inline vec2s gn_grain_gain(const gn_grain *grain) {
    return gn_vec2(1 - grain->slope, grain->slope / fmaxf(grain->level, 1));
}

enum { GN_GRAIN_PATCH_PX = 20 };

/* The statistics of one patch, from which its noise is estimated. */
typedef struct {
    /* Mean squares of second differences over 1 pixel and over 4 pixels, each for luma and for chroma. */
    float close[2], far[2];
    float level; /* Mean luma, in 8-bit codes. */
} gn_noise_stats;

/* Measures a square patch of GN_GRAIN_PATCH_PX a side. Returns false if the patch is not wholly in the image,
 * or if much of it is black or reaches `clip_code`. */
bool gn_noise_stats_at(const gn_image *image, vec2s middle_px, int clip_code, gn_noise_stats *stats);

/* Returns the grain that gives flat patches these statistics. Its slope is 0. */
gn_grain gn_grain_of(const gn_noise_stats *stats);

enum { GN_GRAIN_TILE_PX = 128, GN_GRAIN_ZERO = 128, GN_GRAIN_STEPS = 4 };

/* Noise to repeat over a frame. A byte is GN_GRAIN_ZERO, plus GN_GRAIN_STEPS for each 8-bit code of noise. A
 * zeroed tile is empty. The owner frees `image` with gn_image_free. */
typedef struct {
    /* Two copies of the tile side by side, so that a row can be read at once from any start. */
    gn_image image;
    gn_grain grain;    /* Grain from which the image was made. */
    vec2s gain;        /* Result of gn_grain_gain for the latest grain. */
    uint32_t revision; /* Counter that rises whenever the image is remade. */
    int shift[2];      /* Offset to add to a pixel's coordinates in the current frame. */
} gn_grain_tile;

static inline bool gn_grain_is_visible(const gn_grain *grain) {
    return grain->sizes[0] > 0.35f || grain->sizes[1] > 0.5f; /* Rounding to 8 bits alone gives 0.29. */
}

/* Remakes the tile if the grain has changed visibly, and sets the shift for a frame's index. Fails only when
 * memory runs out. */
bool gn_grain_tile_update(gn_grain_tile *tile, const gn_grain *grain, int64_t frame, gn_error *error);

static inline const uint8_t *gn_grain_at(const gn_grain_tile *tile, int x, int y) {
    return gn_image_at(&tile->image, (x + tile->shift[0]) % GN_GRAIN_TILE_PX,
                       (y + tile->shift[1]) % GN_GRAIN_TILE_PX);
}
