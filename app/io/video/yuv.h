/* 8-bit 4:2:0 video to and from BGRA. swscale takes 6 ms for a 720p frame when it rounds properly, and
 * its quick path is over a level too dark. It still converts every other format. */
#pragma once

#include <libavutil/frame.h>

#include "core/image.h"

/* Returns false, and does nothing, unless the frame is 8-bit planar 4:2:0 of the image's size, with an even
 * width and a BT.601 or BT.709 matrix. */
bool gn_yuv420_to_image(const AVFrame *frame, gn_image *image);

/* Writes limited-range BT.709. Both sides of the image must be even. */
void gn_image_to_yuv420(const gn_image *image, AVFrame *frame);
