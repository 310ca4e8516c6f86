/* Keeps the last seconds of a microphone's sound on the capture clock. A sound card's own clock runs a little
 * fast or slow, so the sound is resampled to follow the times at which it was heard, and drop-outs become
 * silence. One thread may put sound in while another reads. */
#pragma once

#include "io/pipewire/table.h"

typedef struct gn_timed_sound gn_timed_sound;

/* Sound has GN_MICROPHONE_CHANNELS channels. A position is a time on gn_now_s's clock, in samples. */
gn_timed_sound *gn_timed_sound_create(gn_error *error);
void gn_timed_sound_destroy(gn_timed_sound **sound);

/* Adds a block, whose first sample was heard at about `captured_s`. The last few blocks cannot be read yet.
 */
void gn_timed_sound_put(gn_timed_sound *sound, const float *samples, int count, double captured_s);

/* Returns the position after the newest sample, or 0 if none has come. */
int64_t gn_timed_sound_end(gn_timed_sound *sound);

/* Reads `count` samples from a position, with silence where there are none. */
void gn_timed_sound_read(gn_timed_sound *sound, int64_t position, float *samples, int count);
