/* Encodes interleaved floats at GN_SAMPLE_RATE as AAC or Opus. Use an encoder from one thread at a time. */
#pragma once

#include <libavcodec/avcodec.h>

#include "core/error.h"

typedef struct gn_sound_encoder gn_sound_encoder;

/* `codec` is AV_CODEC_ID_AAC or AV_CODEC_ID_OPUS, and there are 1 or 2 channels. Returns NULL on failure. */
gn_sound_encoder *gn_sound_encoder_create(enum AVCodecID codec, int channels, gn_error *error);
void gn_sound_encoder_destroy(gn_sound_encoder **encoder);

/* Returns FFmpeg's encoder, from which the caller receives the packets. */
AVCodecContext *gn_sound_encoder_context(const gn_sound_encoder *encoder);

/* The place for the next samples. The first position is the codec's delay, a few milliseconds, so that its
 * first packet lies at 0 and a container need drop none. */
typedef struct {
    float *samples;
    int64_t position; /* Their time, in samples. */
    int count;        /* There is room for so many of each channel. */
} gn_sound_room;

gn_sound_room gn_sound_encoder_room(const gn_sound_encoder *encoder);

/* Takes `count` samples from the room, and encodes a block once it is full. Returns FFmpeg's status. */
int gn_sound_encoder_commit(gn_sound_encoder *encoder, int count);

/* Encodes the last block, which may be short. Returns FFmpeg's status. */
int gn_sound_encoder_flush(gn_sound_encoder *encoder);
