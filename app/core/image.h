/* Images of 8-bit pixels, top row first. Pixel centres lie on whole coordinates. Bytes are in the order blue,
 * green, red, alpha, as OpenCV and the window system keep them, so that showing a frame is a plain copy.
 * Threads may share an image as long as none writes pixels that another uses. */
#pragma once

#include <math.h>
#include <stdint.h>

#include "core/error.h"
#include "core/rect.h"

enum { GN_IMAGE_MAX_SIDE = 16384 };

typedef struct {
    int width, height;
    int stride; /* Bytes in a row: a multiple of 64, for the vector code in swscale. */
    uint8_t *pixels;
} gn_image;

/* How a webcam's exposure was set, in stops from the one at which it was locked. */
typedef struct {
    bool is_set;
    float asked_stops, stops; /* The second is the nearest that the camera allows. */
} gn_manual_exposure;

/* A share of a video decoder's own picture. The function gives it back, and clears the pointer. */
typedef struct {
    struct AVFrame *picture;
    void (*release)(struct AVFrame **picture);
} gn_decoded_yuv;

/* A picture and the moment it was taken. */
typedef struct {
    gn_image image;
    int64_t index;     /* Number of the frame in its source, from 0. Dropped frames count too. */
    double time_s;     /* Time since the source's first frame. */
    double captured_s; /* Time of capture on gn_now_s's clock, or 0 unless the source is a webcam. */
    gn_manual_exposure exposure; /* It was set before this frame arrived, but may take a few more to show. */
    /* The image was converted from this, and a recording can take its pixels as they are. It may be empty. */
    gn_decoded_yuv yuv;
} gn_frame;

/* Frees a frame's pixels, and keeps its times. */
void gn_frame_free(gn_frame *frame);

/* Returns a frame, and leaves it without its pixels. */
gn_frame gn_frame_take(gn_frame *frame);

int gn_image_stride(int width);

/* Allocates undefined pixels, 1 to GN_IMAGE_MAX_SIDE a side. The caller frees them with gn_image_free.
 * Failure leaves the image zeroed, which is safe to free. */
bool gn_image_alloc(gn_image *image, int width, int height, gn_error *error);
void gn_image_free(gn_image *image);

/* Gives an image this size. It keeps its pixels if it has that size already, and otherwise gets new ones as
 * from gn_image_alloc. The image may be zeroed. */
bool gn_image_reserve(gn_image *image, int width, int height, gn_error *error);

/* Allocates a copy of an image, as gn_image_alloc would. */
bool gn_image_copy(const gn_image *image, gn_image *copy, gn_error *error);

/* Returns a pixel's red for channel 0, green for 1 and blue for 2. */
static inline uint8_t gn_pixel_channel(const uint8_t *pixel, int channel) {
    return pixel[2 - channel];
}

/* Returns a pixel's luma, from 0 to 255, with the weights that JPEG uses. */
static inline float gn_pixel_luma(const uint8_t *pixel) {
    return 0.114f * (float)pixel[0] + 0.587f * (float)pixel[1] + 0.299f * (float)pixel[2];
}

static inline uint8_t *gn_image_at(const gn_image *image, int x, int y) {
    return image->pixels + (size_t)y * (size_t)image->stride + 4 * (size_t)x;
}

/* Returns a view of a rectangle that lies inside the image. The view borrows the pixels, so do not free
 * it. */
static inline gn_image gn_image_part(const gn_image *image, gn_rect part) {
    return (gn_image){.width = part.right - part.left,
                      .height = part.bottom - part.top,
                      .stride = image->stride,
                      .pixels = gn_image_at(image, part.left, part.top)};
}

static inline float gn_linear_from_srgb(float coded) {
    return coded <= 0.04045f ? coded / 12.92f : powf((coded + 0.055f) / 1.055f, 2.4f);
}

static inline float gn_srgb_from_linear(float linear) {
    return linear <= 0.0031308f ? 12.92f * linear : 1.055f * powf(linear, 1 / 2.4f) - 0.055f;
}
