/* Writes a recording's sound: a microphone's, or the footage's in step with the frames that were shown. Use a
 * soundtrack from one thread at a time. */
#pragma once

#include "io/video/ffmpeg.h"

typedef struct gn_soundtrack gn_soundtrack;

/* All that the options point to is borrowed until the soundtrack is closed. */
typedef struct {
    AVFormatContext *recording; /* Its header must not be written yet. */
    enum AVCodecID codec;       /* AAC or Opus. */
    const char *microphone;     /* As for gn_microphone_open, or NULL to take the footage's sound. */
    const char *footage;
    /* The footage may pause or jump, so its sound is encoded anew. Otherwise its packets are copied if they
     * are in the right codec already. */
    bool may_jump;
    gn_listener listener;
    bool (*should_stop)(void);
} gn_soundtrack_options;

/* A stretch of the recording in which the sound plays on. Times count from the recording's start. */
typedef struct {
    double from_s, until_s;
    /* Adding this gives the time on the footage's clock, or on gn_now_s's for a microphone. NaN means
     * silence. */
    double offset_s;
} gn_sound_span;

/* Adds an audio stream to the recording. Returns NULL on failure. */
gn_soundtrack *gn_soundtrack_open(const gn_soundtrack_options *options, gn_error *error);
void gn_soundtrack_close(gn_soundtrack **sound);

/* Writes what is still unwritten up to the span's end, with silence before its start. A microphone's sound
 * that has not arrived is left for the next call. Returns FFmpeg's status. */
int gn_soundtrack_write(gn_soundtrack *sound, gn_sound_span span);

/* Writes the last span, waiting for a microphone if need be, and drains the encoder. */
int gn_soundtrack_finish(gn_soundtrack *sound, gn_sound_span span);
