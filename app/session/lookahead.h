/* Runs an observer on a file's next frame, on a worker thread, while the current frame is drawn. The results
 * are the same as from observing each frame in turn. Call these functions from one thread. */
#pragma once

#include "core/worker.h"
#include "light/observe/observer.h"

/* Zero a lookahead before gn_lookahead_init. It must not be moved afterwards, since the worker points to
 * it. */
typedef struct {
    gn_observer *observer; /* Borrowed. Only the worker may update it while a frame is pending. */
    gn_worker *worker;
    bool pending;   /* A frame has been begun and not yet finished. */
    bool succeeded; /* The observer's update succeeded; otherwise `failure` says why not. */
    gn_frame frame; /* The pending frame, whose pixels the lookahead owns. */
    gn_observer_settings settings;
    gn_error failure;
} gn_lookahead;

bool gn_lookahead_init(gn_lookahead *ahead, gn_observer *observer, gn_error *error);
void gn_lookahead_free(gn_lookahead *ahead);

/* Takes ownership of the frame's pixels, and starts observing it. No other frame may be pending. A frame that
 * is `needed_now` is observed on the calling thread. */
void gn_lookahead_begin(gn_lookahead *ahead, gn_frame *frame, const gn_observer_settings *settings,
                        bool needed_now);

/* Waits for the pending frame, drops its observation, and hands the frame back. */
void gn_lookahead_cancel(gn_lookahead *ahead, gn_frame *frame);

/* Waits for the pending frame, and replaces the contents of `frame` and `kept`. It frees the frame's old
 * pixels, and the caller owns the new ones. */
bool gn_lookahead_finish(gn_lookahead *ahead, gn_frame *frame, gn_kept_observation *kept, gn_error *error);
