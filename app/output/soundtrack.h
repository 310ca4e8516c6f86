/* Carries a video file's sound over to a recording. The packets are copied if they are already in the
 * recording's codec, and transcoded otherwise. Use a soundtrack from one thread at a time. */
#pragma once

#include "io/video/ffmpeg.h"

typedef struct gn_soundtrack gn_soundtrack;

/* Adds an audio stream to `recording`, whose header must not be written yet. `codec` is AAC or Opus.
 * `recording` is borrowed until the soundtrack is closed. Returns NULL on failure. */
gn_soundtrack *gn_soundtrack_open(const char *path, enum AVCodecID codec, AVFormatContext *recording,
                                  gn_error *error);
void gn_soundtrack_close(gn_soundtrack **sound);

/* Writes the remaining packets that start before `until_s`. The recording starts at `from_s`, and earlier
 * sound is left out. Both times are on the source file's clock. Damaged sound is skipped. Returns a negative
 * FFmpeg error code if writing fails. */
int gn_soundtrack_write(gn_soundtrack *sound, double from_s, double until_s);
