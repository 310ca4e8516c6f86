/* Measures a webcam's tone curve by bracketing its exposure. */
#include "session.h"

#include "core/clock.h"

/* A camera takes a few frames to apply an exposure, and the capture locks it only once it has settled. */
enum { SETTLING_FRAMES = 5 };
static const double PATIENCE_S = 8, FRAME_TIMEOUT_S = 0.1;

static const float STOPS[] = {-2, -1, 0, 1};

/* Waits for a frame at the exposure, and samples it. It leaves the step alone if none comes. */
static bool expose(gn_capture *webcam, float stops, gn_bracket_step *step, bool *taken, gn_error *error) {
    gn_capture_expose(webcam, stops);
    const double deadline_s = gn_now_s() + PATIENCE_S;
    int frames = 0;
    while (frames <= SETTLING_FRAMES && gn_now_s() < deadline_s && !gn_terminal_interrupted()) {
        gn_frame frame;
        const gn_capture_status status = gn_capture_next(webcam, FRAME_TIMEOUT_S, &frame, error);
        if (status == GN_CAPTURE_FAILED)
            return false;
        if (status != GN_CAPTURE_FRAME)
            continue;
        const gn_manual_exposure exposure = frame.exposure;
        if (exposure.is_set && exposure.asked_stops == stops && ++frames > SETTLING_FRAMES) {
            step->stops = exposure.stops;
            gn_sample_picture(&frame.image, &step->tones);
        }
        gn_frame_free(&frame);
    }
    *taken = frames > SETTLING_FRAMES;
    return true;
}

bool bracket_exposure(session *work, gn_capture *webcam, gn_error *error) {
    gn_bracket_step steps[GN_COUNT(STOPS)];
    bool ok = true, taken = true;
    gn_tell(gn_terminal_listener(work->terminal),
            "measuring the tone curve; keep everything in view still for a moment");
    gn_capture_lock(webcam, true);
    for (int i = 0; ok && taken && i < GN_COUNT(STOPS); i++)
        ok = expose(webcam, STOPS[i], &steps[i], &taken, error);
    gn_capture_lock(webcam, false);
    work->bracket = ok && taken
                        ? gn_curve_from_bracket(steps, GN_COUNT(steps))
                        : (gn_curve_verdict){.why_not = "the camera does not let its exposure be set"};
    return ok;
}
