/* How fast frames went through, and how old they were when they reached the screen. */
#pragma once

#include <stdint.h>

#include "core/error.h"

enum { GN_LONGEST_LATENCY_MS = 1000 };

/* Zeroed, it has seen no frame. */
typedef struct {
    int64_t frames, tracked_frames, shown_frames;
    double first_s, last_s;
    int64_t latencies[GN_LONGEST_LATENCY_MS + 1]; /* a count for each whole millisecond */
} gn_pace;

void gn_pace_note_frame(gn_pace *pace, bool tracked, double now_s);
void gn_pace_note_shown(gn_pace *pace, double latency_s);
void gn_pace_tell(const gn_pace *pace, gn_listener listener);
