#include "io/video/yuv.h"

#include <math.h>

#include "core/vectorised.h"

/* In the row loops a pixel is one little-endian word, and there are no branches. */

enum { SHIFT = 14, HALF = 1 << (SHIFT - 1) };

static const double BT709_RED = 0.2126, BT709_BLUE = 0.0722, BT601_RED = 0.299, BT601_BLUE = 0.114;
static const double LUMA_RANGE = 219.0 / 255, CHROMA_RANGE = 224.0 / 255;

static int fixed(double value) {
    return (int)lround(value * (1 << SHIFT));
}

typedef struct {
    int black, luma, red_v, green_u, green_v, blue_u;
} decoding;

static inline uint32_t to_byte(int value) {
    value >>= SHIFT;
    return (uint32_t)(value < 0 ? 0 : value > 255 ? 255 : value);
}

static inline uint32_t decode_pixel(decoding k, int y, int u, int v) {
    int luma = k.luma * (y - k.black) + HALF;
    return to_byte(luma + k.blue_u * u) | to_byte(luma - k.green_u * u - k.green_v * v) << 8 |
           to_byte(luma + k.red_v * v) << 16 | 0xff000000u;
}

GN_VECTORISED static void decode_row(const decoding *weights, size_t pairs, const uint8_t *y,
                                     const uint8_t *u, const uint8_t *v, uint32_t *restrict bgra) {
    decoding k = *weights;
    for (size_t i = 0; i < pairs; i++) {
        bgra[2 * i] = decode_pixel(k, y[2 * i], u[i] - 128, v[i] - 128);
        bgra[2 * i + 1] = decode_pixel(k, y[2 * i + 1], u[i] - 128, v[i] - 128);
    }
}

GN_VECTORISED static void decode_yuyv_row(const decoding *weights, size_t pairs, const uint8_t *yuyv,
                                          uint32_t *restrict bgra) {
    decoding k = *weights;
    for (size_t i = 0; i < pairs; i++) {
        const int u = yuyv[4 * i + 1] - 128, v = yuyv[4 * i + 3] - 128;
        bgra[2 * i] = decode_pixel(k, yuyv[4 * i], u, v);
        bgra[2 * i + 1] = decode_pixel(k, yuyv[4 * i + 2], u, v);
    }
}

static uint8_t *plane_row(const AVFrame *frame, int plane, int row) {
    return frame->data[plane] + (ptrdiff_t)frame->linesize[plane] * (plane ? row / 2 : row);
}

static uint32_t *image_row(const gn_image *image, int row) {
    return (void *)gn_image_at(image, 0, row);
}

bool gn_yuv_to_image(const AVFrame *frame, gn_image *image) {
    bool is_709 = frame->colorspace == AVCOL_SPC_BT709;
    bool is_601 = frame->colorspace == AVCOL_SPC_UNSPECIFIED || frame->colorspace == AVCOL_SPC_BT470BG ||
                  frame->colorspace == AVCOL_SPC_SMPTE170M;
    const bool is_packed = frame->format == AV_PIX_FMT_YUYV422;
    if ((!is_packed && frame->format != AV_PIX_FMT_YUV420P && frame->format != AV_PIX_FMT_YUVJ420P) ||
        !(is_709 || is_601) || frame->width != image->width || frame->height != image->height ||
        image->width % 2)
        return false;
    bool full = frame->color_range == AVCOL_RANGE_JPEG || frame->format == AV_PIX_FMT_YUVJ420P;
    double red = is_709 ? BT709_RED : BT601_RED, blue = is_709 ? BT709_BLUE : BT601_BLUE,
           green = 1 - red - blue;
    double red_v = 2 * (1 - red) / (full ? 1 : CHROMA_RANGE),
           blue_u = 2 * (1 - blue) / (full ? 1 : CHROMA_RANGE);
    decoding k = {.black = full ? 0 : 16,
                  .luma = fixed(full ? 1 : 1 / LUMA_RANGE),
                  .red_v = fixed(red_v),
                  .green_u = fixed(blue_u * blue / green),
                  .green_v = fixed(red_v * red / green),
                  .blue_u = fixed(blue_u)};
    for (int row = 0; row < image->height; row++)
        if (is_packed)
            decode_yuyv_row(&k, (size_t)image->width / 2, plane_row(frame, 0, row), image_row(image, row));
        else
            decode_row(&k, (size_t)image->width / 2, plane_row(frame, 0, row), plane_row(frame, 1, row),
                       plane_row(frame, 2, row), image_row(image, row));
    return true;
}

/* One plane's weights for red, green and blue. */
typedef struct {
    int red, green, blue;
} encoding;

GN_VECTORISED static void encode_luma(const encoding *weights, size_t count, const uint32_t *bgra,
                                      uint8_t *restrict y) {
    encoding k = *weights;
    for (size_t i = 0; i < count; i++)
        y[i] = (uint8_t)((k.blue * (int)(bgra[i] & 255) + k.green * (int)(bgra[i] >> 8 & 255) +
                          k.red * (int)(bgra[i] >> 16 & 255) + (16 << SHIFT) + HALF) >>
                         SHIFT);
}

/* Encodes a row of one chroma plane from the sum of each 2 x 2 block. Red and blue are added side by side in
 * one word. */
GN_VECTORISED static void encode_chroma(const encoding *weights, size_t pairs, const uint32_t *top,
                                        const uint32_t *bottom, uint8_t *restrict chroma) {
    const uint32_t red_blue = 0x00ff00ff, green = 0x0000ff00;
    encoding k = *weights;
    for (size_t i = 0; i < pairs; i++) {
        uint32_t a = top[2 * i], b = top[2 * i + 1], c = bottom[2 * i], d = bottom[2 * i + 1];
        uint32_t rb = (a & red_blue) + (b & red_blue) + (c & red_blue) + (d & red_blue),
                 g = (a & green) + (b & green) + (c & green) + (d & green);
        int sum = k.blue * (int)(rb & 0xffff) + k.green * (int)(g >> 8) + k.red * (int)(rb >> 16);
        chroma[i] = (uint8_t)((sum + 4 * ((128 << SHIFT) + HALF)) >> (SHIFT + 2));
    }
}

bool gn_yuv_is_as_recorded(const AVFrame *frame) {
    return frame->format == AV_PIX_FMT_YUV420P && frame->colorspace == AVCOL_SPC_BT709 &&
           frame->color_range != AVCOL_RANGE_JPEG && frame->width % 2 == 0 && frame->height % 2 == 0;
}

void gn_yuv_patch_write(const gn_yuv_patch *patch, AVFrame *frame) {
    const double red = BT709_RED, blue = BT709_BLUE, green = 1 - red - blue;
    const double to_u = CHROMA_RANGE / (2 * (1 - blue)), to_v = CHROMA_RANGE / (2 * (1 - red));
    const encoding y = {
        .red = fixed(LUMA_RANGE * red), .green = fixed(LUMA_RANGE * green), .blue = fixed(LUMA_RANGE * blue)};
    const encoding u = {
        .red = fixed(-to_u * red), .green = fixed(-to_u * green), .blue = fixed(to_u * (1 - blue))};
    const encoding v = {
        .red = fixed(to_v * (1 - red)), .green = fixed(-to_v * green), .blue = fixed(-to_v * blue)};
    const gn_image *image = &patch->image;
    const size_t width = (size_t)image->width;
    if (patch->base)
        av_frame_copy(frame, patch->base);
    for (int row = patch->top; row < patch->top + image->height; row += 2) {
        const uint32_t *top = image_row(image, row - patch->top),
                       *bottom = image_row(image, row + 1 - patch->top);
        encode_luma(&y, width, top, plane_row(frame, 0, row) + patch->left);
        encode_luma(&y, width, bottom, plane_row(frame, 0, row + 1) + patch->left);
        encode_chroma(&u, width / 2, top, bottom, plane_row(frame, 1, row) + patch->left / 2);
        encode_chroma(&v, width / 2, top, bottom, plane_row(frame, 2, row) + patch->left / 2);
    }
}
