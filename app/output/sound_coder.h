/* Transcodes an audio stream to AAC or Opus at 48 kHz, in mono or stereo. Use a coder from one thread at a
 * time. */
#pragma once

#include <libavcodec/avcodec.h>

#include "io/video/ffmpeg.h"

typedef struct gn_sound_coder gn_sound_coder;

/* `codec` is AV_CODEC_ID_AAC or AV_CODEC_ID_OPUS. Returns NULL on failure. */
gn_sound_coder *gn_sound_coder_create(const AVStream *source, enum AVCodecID codec, gn_error *error);
void gn_sound_coder_destroy(gn_sound_coder **coder);

/* Returns the encoder, which the coder owns. Output packets keep the source's clock, in the encoder's time
 * base. */
const AVCodecContext *gn_sound_coder_encoder(const gn_sound_coder *coder);

/* Feeds in a packet of the source, or NULL to end the stream. What cannot be decoded becomes silence. */
void gn_sound_coder_send(gn_sound_coder *coder, const AVPacket *packet);

/* Gets the next encoded packet, which the caller unreferences. Returns false if more input is needed, or the
 * stream is over. */
bool gn_sound_coder_receive(gn_sound_coder *coder, AVPacket *packet);
