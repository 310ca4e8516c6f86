/* Encodes interleaved floats at GN_SAMPLE_RATE as AAC or Opus. Use an encoder from one thread at a time. */
#pragma once

#include <libavcodec/avcodec.h>

#include "core/error.h"

typedef struct gn_sound_encoder gn_sound_encoder;

/* `codec` is AV_CODEC_ID_AAC or AV_CODEC_ID_OPUS, and there are 1 or 2 channels. Returns NULL on failure. */
gn_sound_encoder *gn_sound_encoder_create(enum AVCodecID codec, int channels, gn_error *error);
void gn_sound_encoder_destroy(gn_sound_encoder **encoder);

/* Returns FFmpeg's encoder, from which the caller receives the packets. Their times count from the first
 * sample. */
AVCodecContext *gn_sound_encoder_context(const gn_sound_encoder *encoder);

/* Returns the buffer for the next block, which holds the context's `frame_size` samples of each channel. */
float *gn_sound_encoder_block(const gn_sound_encoder *encoder);

/* Encodes `count` samples of the block. Only the last block may be short. Returns FFmpeg's status. */
int gn_sound_encoder_send(gn_sound_encoder *encoder, int count);
