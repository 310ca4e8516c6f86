/* Reads any stretch of a video's sound, as interleaved floats at GN_SAMPLE_RATE, in mono or stereo. Use a
 * decoder from one thread at a time. */
#pragma once

#include "io/video/media_file.h"

typedef struct gn_sound_decoder gn_sound_decoder;

/* `stream` is the file's chosen stream. Both are borrowed, and nothing else may read the file. Returns NULL
 * on failure. */
gn_sound_decoder *gn_sound_decoder_create(const gn_media_file *file, const AVStream *stream, gn_error *error);
void gn_sound_decoder_destroy(gn_sound_decoder **decoder);

int gn_sound_decoder_channels(const gn_sound_decoder *decoder);

/* Reads `count` samples from a position, which is a time on the file's clock, in samples. Gaps, and what
 * cannot be decoded, become silence. */
void gn_sound_decoder_read(gn_sound_decoder *decoder, int64_t position, float *samples, int count);
