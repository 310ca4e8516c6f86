#include "camera/capture/live_camera.h"

#include <inttypes.h>

#include "core/clock.h"

enum { BROKEN_BEFORE_WARNING = 10 };

/* Waits are counted in turns no longer than this, so that time for which the program was suspended is not
 * held against the camera. */
static const double LONGEST_TURN_S = 0.5;
static const double SHORTEST_STEP_S = 0.001;

/* A frame is old when it has waited through a stall, so age alone does not discredit a stamp. One that lies
 * in the future or before the previous frame's is wrong, and the time of arrival stands in for it. */
static void date(gn_arrivals *arrivals, gn_frame *frame) {
    const double now_s = gn_now_s();
    const double earliest_s =
        arrivals->count ? arrivals->last_s + SHORTEST_STEP_S : now_s - GN_LIVE_PATIENCE_S;
    if (!(frame->captured_s >= earliest_s && frame->captured_s <= now_s))
        frame->captured_s = fmax(now_s, earliest_s);
    if (!arrivals->count)
        arrivals->first_s = frame->captured_s;
    arrivals->last_s = frame->captured_s;
    frame->time_s = frame->captured_s - arrivals->first_s;
    frame->index = arrivals->count++;
}

static void count_broken(gn_arrivals *arrivals) {
    if (!arrivals->count)
        return;
    arrivals->count++;
    if (++arrivals->broken == BROKEN_BEFORE_WARNING)
        gn_tell(arrivals->listener,
                "%s: the camera sends broken frames, which are skipped; check its connection",
                arrivals->name);
}

gn_read gn_arrivals_read(gn_arrivals *arrivals, gn_receive *receive, void *camera, gn_frame *frame,
                         gn_error *error) {
    const double patience_s = fmax(arrivals->patience_s, GN_LIVE_PATIENCE_S);
    bool has_broken = false;
    for (double waited_s = 0; waited_s < patience_s;) {
        const double start_s = gn_now_s();
        *frame = (gn_frame){0};
        const gn_arrival arrival = receive(camera, frame, error);
        if (arrival == GN_ARRIVED_WHOLE) {
            date(arrivals, frame);
            return GN_READ_FRAME;
        }
        gn_frame_free(frame);
        if (!gn_progress_report(arrivals->progress, 0)) {
            gn_error_set(error, "%s: interrupted while waiting for the camera", arrivals->name);
            return GN_READ_FAILED;
        }
        if (arrival == GN_ARRIVAL_ENDED || arrival == GN_ARRIVAL_FAILED)
            return arrival == GN_ARRIVAL_ENDED ? GN_READ_END : GN_READ_FAILED;
        if (arrival == GN_ARRIVED_BROKEN)
            count_broken(arrivals);
        has_broken |= arrival == GN_ARRIVED_BROKEN;
        waited_s += fmin(gn_now_s() - start_s, LONGEST_TURN_S);
    }
    gn_error_set(error, "%s: the camera has sent %s for %.0f s; check its connection", arrivals->name,
                 has_broken ? "only broken frames" : "no frame", patience_s);
    return GN_READ_FAILED;
}

void gn_arrivals_tell_summary(const gn_arrivals *arrivals) {
    if (arrivals->broken)
        gn_tell(arrivals->listener, "%s: skipped %" PRId64 " broken frame%s of %" PRId64, arrivals->name,
                arrivals->broken, arrivals->broken == 1 ? "" : "s", arrivals->count);
}
