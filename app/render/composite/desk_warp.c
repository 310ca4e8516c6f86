#include "render/composite/desk_warp.h"

#include <string.h>

#include "core/vectorised.h"

enum { CELL = GN_WARP_CELL_PX, RUN_CELLS = 8, RUN = RUN_CELLS * CELL };

/* A run of pixels on its way through the steps, each of which is a loop that the compiler can vectorise. */
typedef struct {
    float x[RUN], y[RUN];
    /* These are the upper left texel's offset in bytes, and the bilinear weights out of 256. */
    uint32_t offsets[RUN], across[RUN], down[RUN];
    uint32_t upper[RUN][2], lower[RUN][2];
    uint32_t blue_reds[RUN], green_alphas[RUN]; /* These are the filtered texels, scaled by 256. */
} run;

static inline void interpolate_positions(run *pixels, const vec2s *corners) {
    for (int cell = 0; cell < RUN_CELLS; cell++)
#pragma GCC unroll 1 /* This loop, and not the outer one, must be vectorised. */
        for (int i = 0; i < CELL; i++) {
            float share = (float)i / CELL;
            pixels->x[cell * CELL + i] = corners[cell].x + share * (corners[cell + 1].x - corners[cell].x);
            pixels->y[cell * CELL + i] = corners[cell].y + share * (corners[cell + 1].y - corners[cell].y);
        }
}

static inline void locate(run *pixels, const gn_image *factors) {
    const int last_x = 256 * (factors->width - 1) - 1, last_y = 256 * (factors->height - 1) - 1;
    const uint32_t stride = (uint32_t)factors->stride;
    for (int i = 0; i < RUN; i++) {
        uint32_t x = (uint32_t)gn_clamp((int)(256 * pixels->x[i]), 0, last_x),
                 y = (uint32_t)gn_clamp((int)(256 * pixels->y[i]), 0, last_y);
        pixels->offsets[i] = (y >> 8) * stride + 4 * (x >> 8);
        pixels->across[i] = x & 255;
        pixels->down[i] = y & 255;
    }
}

static inline void fetch(run *pixels, const gn_image *factors) {
    const uint8_t *upper = factors->pixels, *lower = upper + factors->stride;
    for (int i = 0; i < RUN; i++) {
        memcpy(pixels->upper[i], upper + pixels->offsets[i], sizeof pixels->upper[i]);
        memcpy(pixels->lower[i], lower + pixels->offsets[i], sizeof pixels->lower[i]);
    }
}

/* Interpolates two channels that share one word. The result is scaled by 256. */
static inline uint32_t mix(uint32_t from, uint32_t to, uint32_t weight) {
    const uint32_t both = 0x00ff00ff;
    return ((from & both) << 8) + ((to & both) - (from & both)) * weight;
}

static inline uint32_t bilinear(const run *pixels, int i, int shift) {
    const uint32_t halves = 0x00800080;
    return mix(
        (mix(pixels->upper[i][0] >> shift, pixels->upper[i][1] >> shift, pixels->across[i]) + halves) >> 8,
        (mix(pixels->lower[i][0] >> shift, pixels->lower[i][1] >> shift, pixels->across[i]) + halves) >> 8,
        pixels->down[i]);
}

/* Multiplies a byte by a factor in which 255 x 256 stands for 1. */
static inline uint32_t scaled(uint32_t byte, uint32_t factor) {
    uint32_t product = byte * factor, result = (product + (product >> 8) + 0x8000) >> 16;
    return result < 255 ? result : 255;
}

/* A factor also scales the frame's noise, so this adds the noise that the darker pixel then lacks. Most
 * runs are not dark enough for that to show. */
static inline void add_grain(const uint32_t *greens, const uint32_t *noise, vec2s gain, int count,
                             uint32_t *restrict to) {
    const float unit = 255 * 256;
    uint32_t darkest = UINT32_MAX;
    for (int i = 0; i < count; i++)
        darkest = greens[i] < darkest ? greens[i] : darkest;
    if ((float)darkest > 0.85f * unit)
        return;
    for (int i = 0; i < count; i++) {
        float factor = (float)gn_min((int)greens[i], (int)unit) / unit,
              own = gain.y * (float)(int)(to[i] >> 8 & 255);
        int weight = (int)(sqrtf(gain.x * (1 - factor) * (gain.x * (1 + factor) + 2 * own)) *
                           (256.0f / GN_GRAIN_STEPS));
        uint32_t result = to[i] & 0xff000000u;
        for (int shift = 0; shift < 24; shift += 8) {
            int added = ((int)(noise[i] >> shift & 255) - GN_GRAIN_ZERO) * weight;
            result |=
                (uint32_t)gn_clamp((int)(to[i] >> shift & 255) * 256 + added + 128, 0, 0xffff) >> 8 << shift;
        }
        to[i] = result;
    }
}

void gn_warp_table_fill(gn_warp_table *table, const gn_response *response) {
    for (int factor = 0; factor < GN_COUNT(table->codes); factor++) {
        const float gain = powf((float)factor / 255, response->curve.gamma);
        for (unsigned code = 0, result = 0; code < 256; code++) {
            const float light = gain * gn_response_decode(response, code);
            while (result < 255 &&
                   gn_response_decode(response, result) + gn_response_decode(response, result + 1) <
                       2 * light)
                result++;
            table->codes[factor][code] = (uint8_t)result;
        }
    }
}

GN_INLINED void look_up(const gn_warp_table *table, const run *pixels, int count, const uint32_t *from,
                        uint32_t *greens, uint32_t *restrict to) {
    uint32_t entries[3][RUN];
    for (int i = 0; i < count; i++) {
        const uint32_t blue_red = pixels->blue_reds[i], green_alpha = pixels->green_alphas[i],
                       excess = (green_alpha >> 16) + 128, row = 0x1ff00;
        greens[i] = (green_alpha & 0xffff) + excess;
        entries[0][i] = (((blue_red & 0xffff) + excess) & row) | (from[i] & 255);
        entries[1][i] = (greens[i] & row) | (from[i] >> 8 & 255);
        entries[2][i] = (((blue_red >> 16) + excess) & row) | (from[i] >> 16 & 255);
    }
    const uint8_t *codes = (const uint8_t *)table;
    for (int i = 0; i < count; i++)
        to[i] = codes[entries[0][i]] | (uint32_t)codes[entries[1][i]] << 8 |
                (uint32_t)codes[entries[2][i]] << 16 | (from[i] & 0xff000000u);
}

GN_INLINED void multiply(const run *pixels, int count, const uint32_t *from, uint32_t *greens,
                         uint32_t *restrict to) {
    for (int i = 0; i < count; i++) {
        uint32_t blue_red = pixels->blue_reds[i], green_alpha = pixels->green_alphas[i],
                 excess = green_alpha >> 16;
        greens[i] = (green_alpha & 0xffff) + excess;
        to[i] = scaled(from[i] & 255, (blue_red & 0xffff) + excess) |
                scaled(from[i] >> 8 & 255, greens[i]) << 8 |
                scaled(from[i] >> 16 & 255, (blue_red >> 16) + excess) << 16 | (from[i] & 0xff000000u);
    }
}

GN_VECTORISED static void warp_run(const gn_image *factors, const vec2s *corners, run *pixels) {
    interpolate_positions(pixels, corners);
    locate(pixels, factors);
    fetch(pixels, factors);
    for (int i = 0; i < RUN; i++) {
        pixels->blue_reds[i] = bilinear(pixels, i, 0);
        pixels->green_alphas[i] = bilinear(pixels, i, 8);
    }
}

/* Returns whether all the texels under some cells are the same, as most are, and then writes that texel. */
GN_VECTORISED static bool is_even(const gn_image *factors, const vec2s *upper, const vec2s *lower,
                                  uint32_t *texel) {
    vec2s low = upper[0], high = low;
    for (int i = 0; i <= RUN_CELLS; i++)
        for (int axis = 0; axis < 2; axis++) {
            low.raw[axis] = glm_min(low.raw[axis], glm_min(upper[i].raw[axis], lower[i].raw[axis]));
            high.raw[axis] = glm_max(high.raw[axis], glm_max(upper[i].raw[axis], lower[i].raw[axis]));
        }
    const float last_x = (float)factors->width - 1, last_y = (float)factors->height - 1;
    const int left = (int)glm_clamp(low.x, 0, last_x - 1), top = (int)glm_clamp(low.y, 0, last_y - 1),
              right = (int)glm_clamp(high.x + 1, 1, last_x), bottom = (int)glm_clamp(high.y + 1, 1, last_y);
    uint32_t first;
    memcpy(&first, gn_image_at(factors, left, top), sizeof first);
    uint32_t differences = 0;
    for (int y = top; y <= bottom && !differences; y++) {
        const uint32_t *row = (const void *)gn_image_at(factors, 0, y);
        for (int x = left; x <= right; x++)
            differences |= row[x] ^ first;
    }
    *texel = first;
    return !differences;
}

GN_VECTORISED static void multiply_run(const run *pixels, const gn_warp_table *table, int count,
                                       const uint32_t *from, const uint32_t *noise, vec2s gain,
                                       uint32_t *restrict to) {
    uint32_t greens[RUN];
    if (table)
        look_up(table, pixels, count, from, greens, to);
    else
        multiply(pixels, count, from, greens, to);
    if (noise)
        add_grain(greens, noise, gain, count, to);
}

GN_VECTORISED static void restore_covered(const uint8_t *covered, int count, const uint32_t *from,
                                          uint32_t *restrict to) {
    for (int i = 0; i < count; i++) {
        const uint32_t weight = covered[i] + (covered[i] >> 7u), halves = 0x00800080, both = 0x00ff00ff;
        to[i] = ((mix(to[i], from[i], weight) + halves) >> 8 & both) |
                ((mix(to[i] >> 8, from[i] >> 8, weight) + halves) & both << 8);
    }
}

/* Multiplies the cells of a strip that one run spans. */
static void multiply_block(const gn_image *frame, const gn_image *factors, const gn_warp_strip *strip,
                           int first, const gn_image *shaded) {
    const vec2s gain = strip->grain ? strip->grain->gain : gn_vec2(0, 0);
    const int x = strip->left + CELL * first,
              count = gn_min(CELL * gn_min(RUN_CELLS, strip->cell_count - first), frame->width - x);
    vec2s upper[RUN_CELLS + 1], lower[RUN_CELLS + 1], corners[RUN_CELLS + 1];
    for (int i = 0; i <= RUN_CELLS; i++) {
        upper[i] = strip->upper[gn_min(first + i, strip->cell_count)];
        lower[i] = strip->lower[gn_min(first + i, strip->cell_count)];
    }
    run pixels;
    uint32_t texel;
    const bool even = is_even(factors, upper, lower, &texel);
    for (int i = 0; even && i < RUN; i++) {
        pixels.blue_reds[i] = mix(texel, texel, 0);
        pixels.green_alphas[i] = mix(texel >> 8, texel >> 8, 0);
    }
    for (int y = strip->top; y < gn_min(strip->top + CELL, frame->height); y++) {
        const uint32_t *from = (const void *)gn_image_at(frame, x, y);
        uint32_t *to = (void *)gn_image_at(shaded, x, y);
        if (even && texel == GN_UNIT_FACTOR) {
            memcpy(to, from, (size_t)count * sizeof *to);
            continue;
        }
        for (int i = 0; !even && i <= RUN_CELLS; i++)
            corners[i] = glms_vec2_lerp(upper[i], lower[i], (float)(y - strip->top) / CELL);
        if (!even)
            warp_run(factors, corners, &pixels);
        multiply_run(&pixels, strip->table, count, from,
                     strip->grain ? (const void *)gn_grain_at(strip->grain, x, y) : NULL, gain, to);
        if (strip->matte && gn_rects_overlap(strip->matte->bounds, (gn_rect){x, y, x + count, y + 1}))
            restore_covered(gn_matte_at(strip->matte, x, y), count, from, to);
    }
}

void gn_warp_multiply(const gn_image *frame, const gn_image *factors, const gn_warp_strip *strip,
                      const gn_image *shaded) {
    for (int first = 0; first < strip->cell_count && strip->left + CELL * first < frame->width;
         first += RUN_CELLS)
        multiply_block(frame, factors, strip, first, shaded);
}
