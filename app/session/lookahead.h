/* Has an observer work on the next frame of a file, on its own thread, while the present one is drawn. The
 * results are those of observing each frame in its turn. */
#pragma once

#include "core/worker.h"
#include "light/observe/observer.h"

/* Zeroed, it is empty. It must not be moved. */
typedef struct {
    gn_observer *observer; /* borrowed; the thread's while a frame is pending */
    gn_worker *worker;
    bool pending, succeeded;
    gn_frame frame;
    gn_observer_settings settings;
    gn_error failure;
} gn_lookahead;

bool gn_lookahead_init(gn_lookahead *ahead, gn_observer *observer, gn_error *error);
void gn_lookahead_free(gn_lookahead *ahead);

/* Takes the frame's pixels. None may be pending. A frame that is `needed_now` is observed on this thread. */
void gn_lookahead_begin(gn_lookahead *ahead, gn_frame *frame, const gn_observer_settings *settings,
                        bool needed_now);

/* Waits for the pending frame, and replaces what `frame` and `kept` held. The caller then owns the pixels. */
bool gn_lookahead_finish(gn_lookahead *ahead, gn_frame *frame, gn_kept_observation *kept, gn_error *error);
