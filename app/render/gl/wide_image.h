/* Pictures with 16 bits in each of four channels, and their linear filters on the CPU. A picture lies
 * somewhere in a larger one, whose coordinates it uses. Use a picture from one thread at a time. */
#pragma once

#include "core/filter/terms.h"
#include "render/gl/strips.h"

/* A picture owns its texels, and a zeroed one is empty. */
typedef struct {
    gn_rect rect;
    uint16_t *channels; /* Row by row, each texel holds red, green, blue and alpha, from 0 to UINT16_MAX. */
    size_t capacity;    /* There is room for this many texels. */
} gn_wide_image;

/* Moves and resizes a picture, which leaves its texels undefined. The rectangle must not be empty. */
bool gn_wide_image_place(gn_wide_image *image, gn_rect rect, gn_error *error);
void gn_wide_image_free(gn_wide_image *image);

static inline uint16_t *gn_wide_image_at(const gn_wide_image *image, int x, int y) {
    const gn_rect rect = image->rect;
    return image->channels +
           4 * ((size_t)(y - rect.top) * (size_t)(rect.right - rect.left) + (size_t)(x - rect.left));
}

static inline size_t gn_wide_image_area(const gn_wide_image *image) {
    return (size_t)(image->rect.right - image->rect.left) * (size_t)(image->rect.bottom - image->rect.top);
}

void gn_wide_image_clear(const gn_wide_image *image);

/* Clears all of a row but the texels from `left` up to `right`. */
void gn_wide_image_clear_around(const gn_wide_image *image, int y, int left, int right);

/* Filters a picture with a kernel whose terms all have one variance, as gn_terms_of_blur makes them. Beyond
 * its border, a picture repeats its last texels. The result covers the strips' bounds, and is zero outside
 * the strips. It is one of `scratch`, neither of which may be `image`. Returns NULL if memory runs out. */
const gn_wide_image *gn_wide_image_blur(const gn_wide_image *image, const gn_terms *terms,
                                        const gn_strips *strips, gn_wide_image scratch[2], gn_error *error);

/* Does the same with the mean of four bilinear look-ups, which lie `reach_px` away along both axes. */
const gn_wide_image *gn_wide_image_surround(const gn_wide_image *image, float reach_px,
                                            const gn_strips *strips, gn_wide_image scratch[2],
                                            gn_error *error);
