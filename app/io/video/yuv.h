/* Converts 8-bit 4:2:0 video to and from BGRA, and webcams' YUYV to it. swscale takes 6 ms for a 720p frame
 * when it rounds properly, and its quick path is more than one code too dark, so it converts only the other
 * formats. Thread-safe. */
#pragma once

#include <libavutil/frame.h>

#include "core/image.h"

/* Converts a frame into an allocated image. Returns false, and does nothing, unless the frame is 8-bit planar
 * 4:2:0 or YUYV of the image's size, with an even width and a BT.601 or BT.709 matrix. */
bool gn_yuv_to_image(const AVFrame *frame, gn_image *image);

/* Writes limited-range BT.709 into an allocated frame of the image's size. Both sides must be even. */
void gn_image_to_yuv420(const gn_image *image, AVFrame *frame);
