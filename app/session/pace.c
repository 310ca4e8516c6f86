#include "session/pace.h"

#include <math.h>

/* A frame is nearly late beyond the first share of its interval, and has time to spare within the second. */
static const double TIGHT_SHARE = 0.85, EASY_SHARE = 0.65;

/* One slow frame, such as a new model's, changes nothing, but two close together do. */
enum { STRAIN_PER_FRAME = 8, MOST_STRAIN = 10, CALM_FRAMES = 45 };

void gn_governor_note(gn_governor *governor, double spent_s, double interval_s) {
    governor->strain += spent_s > TIGHT_SHARE * interval_s ? STRAIN_PER_FRAME : -(governor->strain > 0);
    governor->calm_frames = spent_s < EASY_SHARE * interval_s ? governor->calm_frames + 1 : 0;
    if (governor->strain > MOST_STRAIN)
        *governor = (gn_governor){.steps = governor->steps + (gn_governor_pace(governor) + 1 < GN_PACES)};
    else if (governor->calm_frames == CALM_FRAMES)
        *governor = (gn_governor){.steps = governor->steps - (governor->steps > 0)};
}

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
