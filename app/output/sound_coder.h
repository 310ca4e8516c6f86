/* Turns a stream's packets of sound into AAC or Opus, in mono or stereo. Use it from one thread at a time. */
#pragma once

#include <libavcodec/avcodec.h>

#include "io/video/ffmpeg.h"

typedef struct gn_sound_coder gn_sound_coder;

gn_sound_coder *gn_sound_coder_create(const AVStream *source, enum AVCodecID codec, gn_error *error);
void gn_sound_coder_destroy(gn_sound_coder **coder);

/* Its packets keep the source's clock, in its own time base. */
const AVCodecContext *gn_sound_coder_encoder(const gn_sound_coder *coder);

/* NULL ends the stream. What cannot be decoded becomes silence. */
void gn_sound_coder_send(gn_sound_coder *coder, const AVPacket *packet);

/* Returns false when it needs more. */
bool gn_sound_coder_receive(gn_sound_coder *coder, AVPacket *packet);
