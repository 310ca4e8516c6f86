/* Encodes pictures as H.264 or VP9, on a graphics card if one proves that it can, and otherwise in software.
 * No encoder holds a frame back or reorders any. Use an encoder from one thread at a time. */
#pragma once

#include <libavcodec/avcodec.h>

#include "io/video/yuv.h"

typedef struct {
    enum AVCodecID codec;
    int width, height; /* Both are even. */
    AVRational time_base;
    double interval_s;
    bool is_software_only;
} gn_encoder_options;

/* A zeroed encoder is closed. Others may read `context` and `is_hardware`, and take packets from the context.
 */
typedef struct {
    AVCodecContext *context;
    bool is_hardware;
    AVFrame *picture; /* The latest image, in planar YUV. */
    AVFrame *packed;  /* Hardware takes that with its chroma interleaved. */
} gn_encoder;

/* A hardware encoder is chosen only after a trial picture has come back right through FFmpeg's decoder. The
 * caller closes the encoder even after failure. */
bool gn_encoder_open(gn_encoder *encoder, const gn_encoder_options *options, gn_error *error);
void gn_encoder_close(gn_encoder *encoder);

/* These return FFmpeg's status. The first converts a picture of the encoder's size, and the second encodes
 * the latest one, which it may do more than once. */
int gn_encoder_load(gn_encoder *encoder, const gn_yuv_patch *picture);
int gn_encoder_send(gn_encoder *encoder, int64_t pts);
