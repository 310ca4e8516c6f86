#include "session/pace.h"

#include <math.h>

void gn_pace_note_frame(gn_pace *pace, bool tracked, double now_s) {
    /* The rate is timed from the end of the first frame, which compiles shaders and would skew it. */
    if (pace->frames++ == 0)
        pace->first_s = now_s;
    pace->last_s = now_s;
    pace->tracked_frames += tracked;
}

void gn_pace_note_shown(gn_pace *pace, double latency_s) {
    pace->latencies[(int)fmin(fmax(ceil(1e3 * latency_s), 0), GN_LONGEST_LATENCY_MS)]++;
    pace->shown_frames++;
}

static int latency_ms(const gn_pace *pace, int percentile) {
    int ms = 0;
    for (int64_t counted = pace->latencies[0]; 100 * counted < percentile * pace->shown_frames;)
        counted += pace->latencies[++ms];
    return ms;
}

void gn_pace_tell(const gn_pace *pace, gn_listener listener) {
    if (pace->frames > 1)
        gn_tell(listener, "%lld frames, %lld tracked, at %.1f frames a second", (long long)pace->frames,
                (long long)pace->tracked_frames, (double)(pace->frames - 1) / (pace->last_s - pace->first_s));
    if (pace->shown_frames > 1)
        gn_tell(listener,
                "half of the frames were on screen within %d ms of their capture, and 95%% within %d ms",
                latency_ms(pace, 50), latency_ms(pace, 95));
}
