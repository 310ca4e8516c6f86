#include "output/letterbox.h"

#include <string.h>

#include <libswscale/swscale.h>

static void pad(const gn_image *image, const gn_image *padded) {
    for (int y = 0; y < padded->height; y++) {
        const int from = y < image->height ? y : image->height - 1;
        memcpy(gn_image_at(padded, 0, y), gn_image_at(image, 0, from), 4 * (size_t)image->width);
        memcpy(gn_image_at(padded, padded->width - 1, y), gn_image_at(image, image->width - 1, from), 4);
    }
}

/* swscale may write past the end of a row, so it gets an image of its own and not a part of the canvas. */
static bool scale(gn_letterbox *box, const gn_image *image, gn_error *error) {
    const gn_image *canvas = &box->canvas;
    const double factor = fmin((double)canvas->width / image->width, (double)canvas->height / image->height);
    const int width = (int)fmax(1, round(factor * image->width)),
              height = (int)fmax(1, round(factor * image->height));
    if (!gn_image_reserve(&box->scaled, width, height, error))
        return false;
    box->scaler = sws_getCachedContext(
        box->scaler, image->width, image->height, AV_PIX_FMT_BGRA, width, height, AV_PIX_FMT_BGRA,
        SWS_BILINEAR | SWS_FULL_CHR_H_INT | SWS_ACCURATE_RND, NULL, NULL, NULL);
    if (!box->scaler)
        return gn_fail(error, "cannot scale %d x %d to %d x %d", image->width, image->height, width, height);
    sws_scale(box->scaler, (const uint8_t *const[4]){image->pixels}, (const int[4]){image->stride}, 0,
              image->height, (uint8_t *const[4]){box->scaled.pixels}, (const int[4]){box->scaled.stride});
    memset(canvas->pixels, 0, (size_t)canvas->stride * (size_t)canvas->height);
    for (int y = 0; y < height; y++)
        memcpy(gn_image_at(canvas, (canvas->width - width) / 2, (canvas->height - height) / 2 + y),
               gn_image_at(&box->scaled, 0, y), 4 * (size_t)width);
    return true;
}

const gn_image *gn_letterbox_fit(gn_letterbox *box, const gn_image *image, int width, int height,
                                 gn_error *error) {
    if (image->width == width && image->height == height)
        return image;
    if (!gn_image_reserve(&box->canvas, width, height, error))
        return NULL;
    if (gn_even_side(image->width) == width && gn_even_side(image->height) == height)
        pad(image, &box->canvas);
    else if (!scale(box, image, error))
        return NULL;
    return &box->canvas;
}

void gn_letterbox_free(gn_letterbox *box) {
    gn_image_free(&box->canvas);
    gn_image_free(&box->scaled);
    sws_freeContext(box->scaler);
    box->scaler = NULL;
}
