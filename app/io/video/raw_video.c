#include "io/video/raw_video.h"

#include "core/vectorised.h"

/* A pixel is one little-endian word. The weights are BT.601's for the limited range, times 2^16. */

static inline uint8_t luma_of(uint32_t pixel) {
    const uint32_t sum = 16829 * (pixel >> 16 & 255) + 33039 * (pixel >> 8 & 255) + 6416 * (pixel & 255);
    return (uint8_t)((sum + (16 << 16) + (1 << 15)) >> 16);
}

/* The sums of each channel over four pixels. */
typedef struct {
    int red, green, blue;
} block;

static inline int sum_of(uint32_t a, uint32_t b, uint32_t c, uint32_t d, int shift) {
    return (int)((a >> shift & 255) + (b >> shift & 255) + (c >> shift & 255) + (d >> shift & 255));
}

static inline block block_of(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return (block){sum_of(a, b, c, d, 16), sum_of(a, b, c, d, 8), sum_of(a, b, c, d, 0)};
}

static inline uint8_t u_of(block sum) {
    return (uint8_t)((-9714 * sum.red - 19070 * sum.green + 28784 * sum.blue + (257 << 17)) >> 18);
}

static inline uint8_t v_of(block sum) {
    return (uint8_t)((28784 * sum.red - 24103 * sum.green - 4681 * sum.blue + (257 << 17)) >> 18);
}

GN_VECTORISED static void pack_bgra(size_t width, const uint32_t *row, uint32_t *restrict bgra) {
    for (size_t i = 0; i < width; i++)
        bgra[i] = row[i] | 0xff000000u;
}

GN_VECTORISED static void pack_yuyv(size_t width, const uint32_t *row, uint8_t *restrict yuyv) {
    for (size_t i = 0; i < width / 2; i++) {
        const uint32_t left = row[2 * i], right = row[2 * i + 1];
        const block sum = block_of(left, right, left, right);
        yuyv[4 * i] = luma_of(left);
        yuyv[4 * i + 1] = u_of(sum);
        yuyv[4 * i + 2] = luma_of(right);
        yuyv[4 * i + 3] = v_of(sum);
    }
}

GN_VECTORISED static void pack_luma(size_t width, const uint32_t *row, uint8_t *restrict luma) {
    for (size_t i = 0; i < width; i++)
        luma[i] = luma_of(row[i]);
}

GN_VECTORISED static void pack_chroma(size_t width, const uint32_t *top, const uint32_t *bottom,
                                      uint8_t *restrict u, uint8_t *restrict v) {
    for (size_t i = 0; i < width / 2; i++) {
        const block sum = block_of(top[2 * i], top[2 * i + 1], bottom[2 * i], bottom[2 * i + 1]);
        u[i] = u_of(sum);
        v[i] = v_of(sum);
    }
}

gn_raw_format gn_raw_format_of(gn_raw_layout layout, int width, int height) {
    static const int BYTES[] = {[GN_RAW_BGRA] = 4, [GN_RAW_YUYV] = 2, [GN_RAW_I420] = 1};
    return (gn_raw_format){layout, width, height, BYTES[layout] * width};
}

size_t gn_raw_size(const gn_raw_format *format) {
    const size_t first_plane = (size_t)format->stride * (size_t)format->height;
    return format->layout == GN_RAW_I420 ? first_plane * 3 / 2 : first_plane;
}

void gn_raw_pack(const gn_image *image, const gn_raw_format *format, uint8_t *bytes) {
    const size_t width = (size_t)format->width, stride = (size_t)format->stride,
                 first_plane = stride * (size_t)format->height;
    for (int y = 0; y < format->height; y++) {
        const uint32_t *row = (const void *)gn_image_at(image, 0, y);
        void *packed = bytes + (size_t)y * stride;
        if (format->layout == GN_RAW_BGRA)
            pack_bgra(width, row, packed);
        else if (format->layout == GN_RAW_YUYV)
            pack_yuyv(width, row, packed);
        else
            pack_luma(width, row, packed);
        if (format->layout == GN_RAW_I420 && y % 2 == 0) {
            uint8_t *u = bytes + first_plane + (size_t)(y / 2) * (stride / 2);
            pack_chroma(width, row, (const void *)gn_image_at(image, 0, y + 1), u, u + first_plane / 4);
        }
    }
}
