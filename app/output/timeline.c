#include "output/timeline.h"

/* A clip's next frame that comes this much too late was paused for, and not merely slow. */
static const double SHORTEST_PAUSE_S = 0.5;
/* A player that skips frames to keep up stays this close to the clock, and one that is scrubbed does not. */
static const double SKIP_TOLERANCE_S = 0.1;
static const double SHORTEST_STEP_S = 0.001;

/* A webcam's frame that is shown again has no new capture time, so it is dated as a new one would be. */
static double moment_of(gn_timeline *timeline, const gn_frame *frame, double now_s) {
    if (frame->captured_s <= 0)
        return now_s;
    if (frame->captured_s == timeline->previous.captured_s)
        return now_s - timeline->latency_s;
    timeline->latency_s = now_s - frame->captured_s;
    return frame->captured_s;
}

static bool plays_on(const gn_timeline *timeline, const gn_frame *frame, double waited_s) {
    const int64_t advance = frame->index - timeline->previous.index;
    const double step_s = frame->time_s - timeline->previous.time_s;
    if (advance <= 0 || step_s <= 0 || timeline->timing == GN_TIME_OF_CLOCK)
        return false;
    if (timeline->timing == GN_TIME_OF_FOOTAGE)
        return true;
    return frame->captured_s <= 0 && timeline->previous.captured_s <= 0 &&
           (advance == 1 ? waited_s - step_s < SHORTEST_PAUSE_S : fabs(waited_s - step_s) < SKIP_TOLERANCE_S);
}

static double time_after_break(const gn_timeline *timeline, const gn_frame *frame, double moment_s) {
    if (!timeline->has_started)
        return timeline->timing == GN_TIME_OF_CLOCK ? moment_s : frame->time_s;
    const double last_s = timeline->stamp.time_s, step_s = frame->time_s - timeline->previous.time_s;
    if (timeline->timing == GN_TIME_OF_FOOTAGE)
        return last_s + (step_s > 0 ? step_s : timeline->interval_s);
    return fmax(timeline->timing == GN_TIME_OF_CLOCK ? moment_s : last_s + moment_s - timeline->moment_s,
                last_s + SHORTEST_STEP_S);
}

gn_stamp gn_timeline_stamp(gn_timeline *timeline, const gn_frame *frame, bool is_footage, double now_s) {
    const double moment_s = moment_of(timeline, frame, now_s);
    gn_stamp *stamp = &timeline->stamp;
    const bool is_same_run =
        timeline->has_started && plays_on(timeline, frame, moment_s - timeline->moment_s);
    if (is_same_run)
        stamp->time_s += frame->time_s - timeline->previous.time_s;
    else
        stamp->time_s = time_after_break(timeline, frame, moment_s);
    if (!is_same_run || !is_footage || isnan(stamp->footage_offset_s)) {
        stamp->run_start_s = stamp->time_s;
        stamp->footage_offset_s = is_footage ? frame->time_s - stamp->time_s : NAN;
    }
    timeline->has_started = true;
    timeline->previous = *frame;
    timeline->moment_s = moment_s;
    return *stamp;
}
