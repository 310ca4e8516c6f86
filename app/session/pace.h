/* Keeps a run's frame rate, and the latency from capture to screen, and chooses the pace of live frames. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "render/drawn/budget.h"

enum { GN_LONGEST_LATENCY_MS = 1000 };

/* A plain value, for one thread at a time. A zeroed one has counted no frames. */
typedef struct {
    int64_t frames, tracked_frames, shown_frames;
    double first_s, last_s; /* Times of the first and the latest frame, on gn_now_s's clock. */
    /* Histogram of latencies, rounded up to whole milliseconds. The last bin also counts all longer ones. */
    int64_t latencies[GN_LONGEST_LATENCY_MS + 1];
} gn_pace;

/* Counts a frame that was finished at `now_s`. */
void gn_pace_note_frame(gn_pace *pace, bool tracked, double now_s);

/* Counts a frame that reached the screen `latency_s` after its capture. */
void gn_pace_note_shown(gn_pace *pace, double latency_s);

/* Tells the listener the frame rate, and the median and 95th percentile of the latency. Each needs at least
 * two frames. */
void gn_pace_tell(const gn_pace *pace, gn_listener listener);

/* Lowers the quality of live frames before they are late, and raises it again after a calm spell. It is a
 * plain value, and a zeroed one starts at GN_PACE_LIVE. */
typedef struct {
    int steps;       /* The pace is so many steps beyond GN_PACE_LIVE. */
    int strain;      /* It rises with each frame that is nearly late, and falls with each other. */
    int calm_frames; /* So many frames in a row have had time to spare. */
} gn_governor;

/* Counts a live frame that took `spent_s` of the `interval_s` between two frames. */
void gn_governor_note(gn_governor *governor, double spent_s, double interval_s);

static inline gn_frame_pace gn_governor_pace(const gn_governor *governor) {
    return (gn_frame_pace)(GN_PACE_LIVE + governor->steps);
}
