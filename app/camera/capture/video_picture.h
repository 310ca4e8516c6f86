/* Turns a video's decoded frames into images as a player shows them: upright, with their own colour matrix
 * and range, and without high dynamic range. Use a converter from one thread at a time. */
#pragma once

#include "core/image.h"
#include "io/video/ffmpeg.h"
#include "io/video/hdr_video.h"

/* Zero a converter, and then call gn_video_converter_init. */
typedef struct {
    struct SwsContext *scaler;
    AVFrame *rgb48; /* Intermediate 16-bit RGB frame for high dynamic range video. */
    gn_hdr_decoder hdr;
    int width, height; /* Size of the first frame, before rotation. */
    int quarter_turns; /* Clockwise rotation that makes the frames upright. */
    bool mirrored;
} gn_video_converter;

void gn_video_converter_init(gn_video_converter *converter, const AVStream *stream);
void gn_video_converter_free(gn_video_converter *converter);

/* Allocates an image of the first frame's size, which the caller frees even after failure. */
bool gn_video_convert(gn_video_converter *converter, const AVFrame *decoded, gn_image *image,
                      gn_error *error);
