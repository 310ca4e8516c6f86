/* The sound of a video file, as packets for a recording. It is copied if it is in the codec that the
 * recording wants, and coded anew otherwise. Use it from one thread at a time. */
#pragma once

#include "io/video/ffmpeg.h"

typedef struct gn_soundtrack gn_soundtrack;

/* `codec` is AAC or Opus. Adds a stream to `recording`, whose header is not yet written, only if it succeeds.
 */
gn_soundtrack *gn_soundtrack_open(const char *path, enum AVCodecID codec, AVFormatContext *recording,
                                  gn_error *error);
void gn_soundtrack_close(gn_soundtrack **sound);

/* Writes what starts before `until_s` and is not yet written. The recording starts at `from_s`, and what is
 * earlier is left out. Both are on the file's own clock. Damaged sound is skipped. Returns FFmpeg's status of
 * the writing. */
int gn_soundtrack_write(gn_soundtrack *sound, double from_s, double until_s);
