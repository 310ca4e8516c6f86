#include "session/lookahead.h"

static void observe(void *context) {
    gn_lookahead *ahead = context;
    ahead->succeeded = gn_observer_update(ahead->observer, &ahead->frame, &ahead->settings, &ahead->failure);
}

bool gn_lookahead_init(gn_lookahead *ahead, gn_observer *observer, gn_error *error) {
    ahead->observer = observer;
    return (ahead->worker = gn_worker_create(observe, ahead, error)) != NULL;
}

void gn_lookahead_free(gn_lookahead *ahead) {
    gn_worker_destroy(&ahead->worker);
    gn_frame_free(&ahead->frame);
}

void gn_lookahead_begin(gn_lookahead *ahead, gn_frame *frame, const gn_observer_settings *settings,
                        bool needed_now) {
    ahead->frame = gn_frame_take(frame);
    ahead->settings = *settings;
    ahead->pending = true;
    if (needed_now)
        observe(ahead);
    else
        gn_worker_run(ahead->worker);
}

void gn_lookahead_cancel(gn_lookahead *ahead, gn_frame *frame) {
    gn_worker_wait(ahead->worker);
    ahead->pending = false;
    gn_frame_free(frame);
    *frame = gn_frame_take(&ahead->frame);
}

bool gn_lookahead_finish(gn_lookahead *ahead, gn_frame *frame, gn_kept_observation *kept, gn_error *error) {
    gn_lookahead_cancel(ahead, frame);
    if (!ahead->succeeded)
        return gn_fail(error, "%s", ahead->failure.message);
    gn_observation_keep(gn_observer_result(ahead->observer), &frame->image, kept);
    return true;
}
