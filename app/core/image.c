#include "core/image.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

int gn_image_stride(int width) {
    return (4 * width + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

bool gn_image_alloc(gn_image *image, int width, int height, gn_error *error) {
    *image = (gn_image){0};
    if (width < 1 || height < 1 || width > GN_IMAGE_MAX_SIDE || height > GN_IMAGE_MAX_SIDE)
        return gn_fail(error, "a picture of %d x %d is outside the limit of 1 to %d pixels a side", width,
                       height, GN_IMAGE_MAX_SIDE);
    int stride = gn_image_stride(width);
    uint8_t *pixels = malloc((size_t)stride * (size_t)height + ALIGNMENT);
    if (!pixels)
        return gn_fail(error, "out of memory for a picture of %d x %d", width, height);
    gn_advise_huge_pages(pixels, (size_t)stride * (size_t)height);
    *image = (gn_image){.width = width, .height = height, .stride = stride, .pixels = pixels};
    return true;
}

void gn_image_free(gn_image *image) {
    free(image->pixels);
    *image = (gn_image){0};
}

void gn_frame_free(gn_frame *frame) {
    gn_image_free(&frame->image);
    if (frame->yuv.picture)
        frame->yuv.release(&frame->yuv.picture);
}

gn_frame gn_frame_take(gn_frame *frame) {
    const gn_frame taken = *frame;
    frame->image = (gn_image){0};
    frame->yuv = (gn_decoded_yuv){0};
    return taken;
}

bool gn_image_reserve(gn_image *image, int width, int height, gn_error *error) {
    if (image->pixels && image->width == width && image->height == height)
        return true;
    gn_image_free(image);
    return gn_image_alloc(image, width, height, error);
}

bool gn_image_copy(const gn_image *image, gn_image *copy, gn_error *error) {
    if (!gn_image_alloc(copy, image->width, image->height, error))
        return false;
    for (int y = 0; y < image->height; y++)
        memcpy(gn_image_at(copy, 0, y), gn_image_at(image, 0, y), 4 * (size_t)image->width);
    return true;
}
