/* Converts 8-bit 4:2:0 video to and from BGRA, and webcams' YUYV to it. swscale takes 6 ms for a 720p frame
 * when it rounds properly, and its quick path is more than one code too dark, so it converts only the other
 * formats. Thread-safe. */
#pragma once

#include <libavutil/frame.h>

#include "core/image.h"

/* Converts a frame into an allocated image. Returns false, and does nothing, unless the frame is 8-bit planar
 * 4:2:0 or YUYV of the image's size, with an even width and a BT.601 or BT.709 matrix. */
bool gn_yuv_to_image(const AVFrame *frame, gn_image *image);

/* Returns whether a frame is coded as recordings are: in 8-bit planar 4:2:0 of limited-range BT.709, with
 * even sides. */
bool gn_yuv_is_as_recorded(const AVFrame *frame);

/* A frame that is coded so, with an image laid over a part of it. Both are borrowed. */
typedef struct {
    const AVFrame *base; /* It may be NULL if the image covers it all. */
    gn_image image;
    int left, top; /* These place the image. They are even, and so are its sides. */
} gn_yuv_patch;

/* Writes a patched frame into an allocated one of its size, coded as recordings are. */
void gn_yuv_patch_write(const gn_yuv_patch *patch, AVFrame *frame);
