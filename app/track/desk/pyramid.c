#include "track/desk/pyramid.h"

#include <stdlib.h>

#include "core/vectorised.h"

bool gn_pyramid_init(gn_pyramid *pyramid, int width, int height, gn_error *error) {
    int step = 1;
    while ((width / step) * (height / step) > GN_PYRAMID_MAX_TEXELS)
        step++;
    for (int k = 0; k < GN_PYRAMID_LEVELS; k++) {
        gn_luma *level = &pyramid->levels[k];
        *level = (gn_luma){
            .width = width / step >> k, .height = height / step >> k, .texel_px = (float)(step << k)};
        if (!(level->values = gn_alloc((size_t)level->width * (size_t)level->height, sizeof(float), error)))
            return false;
    }
    const gn_luma *first = pyramid->levels;
    return (pyramid->colours =
                gn_alloc((size_t)first->width * (size_t)first->height, sizeof(uint32_t), error)) &&
           (pyramid->scratch = gn_alloc((size_t)first->width + 2, sizeof(float), error));
}

void gn_pyramid_free(gn_pyramid *pyramid) {
    for (int k = 0; k < GN_PYRAMID_LEVELS; k++)
        free(pyramid->levels[k].values);
    free(pyramid->colours);
    free(pyramid->scratch);
    *pyramid = (gn_pyramid){0};
}

/* Averages a row of square blocks of pixels. */
GN_INLINED void average_blocks(const gn_image *frame, int top, int step, int count,
                               uint32_t *restrict colours, float *restrict lumas) {
    const uint32_t *pixels = (const void *)gn_image_at(frame, 0, top);
    const ptrdiff_t stride = frame->stride / 4;
    const float share = 1 / (float)(step * step);
    for (int x = 0; x < count; x++) {
        int blue = 0, green = 0, red = 0;
        for (int row = 0; row < step; row++)
            for (int column = 0; column < step; column++) {
                const uint32_t pixel = pixels[row * stride + (ptrdiff_t)x * step + column];
                blue += (int)(pixel & 255);
                green += (int)(pixel >> 8 & 255);
                red += (int)(pixel >> 16 & 255);
            }
        colours[x] = (uint32_t)((int)(share * (float)blue + 0.5f) | (int)(share * (float)green + 0.5f) << 8 |
                                (int)(share * (float)red + 0.5f) << 16);
        lumas[x] = share * (0.114f * (float)blue + 0.587f * (float)green + 0.299f * (float)red);
    }
}

/* The steps of common cameras are constants, so that their loops become vector code. */
GN_VECTORISED static void reduce_row(const gn_image *frame, int top, int step, int count,
                                     uint32_t *restrict colours, float *restrict lumas) {
    if (step == 1)
        average_blocks(frame, top, 1, count, colours, lumas);
    else if (step == 2)
        average_blocks(frame, top, 2, count, colours, lumas);
    else if (step == 3)
        average_blocks(frame, top, 3, count, colours, lumas);
    else
        average_blocks(frame, top, step, count, colours, lumas);
}

/* Filters with the binomial kernel 1 3 3 1 along each axis, and repeats the border outward. */
GN_VECTORISED static void halve_row(const gn_luma *from, int y, int count, float *restrict sums,
                                    float *restrict to) {
    const ptrdiff_t width = from->width;
    const float *above = from->values + gn_max(2 * y - 1, 0) * width, *upper = from->values + 2 * width * y,
                *lower = upper + width, *below = from->values + gn_min(2 * y + 2, from->height - 1) * width;
    for (int x = 0; x < width; x++)
        sums[x + 1] = above[x] + 3 * (upper[x] + lower[x]) + below[x];
    sums[0] = sums[1];
    sums[width + 1] = sums[width];
    for (ptrdiff_t x = 0; x < count; x++)
        to[x] = (sums[2 * x] + 3 * (sums[2 * x + 1] + sums[2 * x + 2]) + sums[2 * x + 3]) / 64;
}

void gn_pyramid_fill(const gn_pyramid *pyramid, const gn_image *frame) {
    const gn_luma *first = pyramid->levels;
    const int step = (int)first->texel_px;
    for (int y = 0; y < first->height; y++)
        reduce_row(frame, y * step, step, first->width, pyramid->colours + (ptrdiff_t)y * first->width,
                   first->values + (ptrdiff_t)y * first->width);
    for (const gn_luma *level = first + 1; level < first + GN_PYRAMID_LEVELS; level++)
        for (int y = 0; y < level->height; y++)
            halve_row(level - 1, y, level->width, pyramid->scratch,
                      level->values + (ptrdiff_t)y * level->width);
}
