/* Packs images as the uncompressed frames that cameras give. Thread-safe. */
#pragma once

#include "core/image.h"

/* The YUV layouts hold limited-range BT.601 at any size, which is what programs expect of a webcam. */
typedef enum { GN_RAW_BGRA, GN_RAW_YUYV, GN_RAW_I420 } gn_raw_layout;

typedef struct {
    gn_raw_layout layout;
    int width, height; /* Both are even. */
    int stride;        /* Bytes in a row of the first plane. I420's other planes have half as many. */
} gn_raw_format;

/* Returns the format with no padding after its rows. */
gn_raw_format gn_raw_format_of(gn_raw_layout layout, int width, int height);

size_t gn_raw_size(const gn_raw_format *format);

/* Writes gn_raw_size bytes from an image of the format's size. */
void gn_raw_pack(const gn_image *image, const gn_raw_format *format, uint8_t *bytes);
