/* Runs a picture sink on a thread of its own, behind a queue. Use a recorder from one thread at a time. */
#pragma once

#include "io/path.h"
#include "output/picture_sink.h"

typedef struct gn_recorder gn_recorder;

typedef enum {
    GN_RECORDER_OPENING,
    GN_RECORDER_RUNNING,
    /* The thread has ended in these states. */
    GN_RECORDER_FINISHED,
    GN_RECORDER_FAILED,
    GN_RECORDER_FAILED_AND_TOLD /* The feed's listener has been given the cause. */
} gn_recorder_state;

/* Starts the thread, which opens the sink. The arguments are copied. When the sink falls behind, a recorder
 * that `may_drop` drops its oldest queued picture, and any other makes the caller wait. Returns NULL on
 * failure. */
gn_recorder *gn_recorder_start(const gn_picture_sink_type *type, const gn_sink_request *request,
                               const gn_feed *feed, bool may_drop, gn_error *error);

/* Waits up to `timeout_s` for the sink to open. Returns false if it has failed, and gn_recorder_finish then
 * gives the cause. Once this has returned true, a failure goes to the listener when it happens. */
bool gn_recorder_wait_until_open(gn_recorder *recorder, double timeout_s);

gn_recorder_state gn_recorder_state_of(const gn_recorder *recorder);

/* Notes that the recorder is not the only sink. */
void gn_recorder_note_company(gn_recorder *recorder);

/* Queues a picture, of which the recorder takes a share. */
void gn_recorder_add(gn_recorder *recorder, gn_picture *picture, const gn_stamp *stamp);

/* Lets the thread write what is queued and close the sink. It does not wait. */
void gn_recorder_end(gn_recorder *recorder);

/* Ends the recorder and waits for it. Returns false if the sink failed at any time. */
bool gn_recorder_drain(gn_recorder *recorder, gn_error *error);

/* Ends the recorder, waits for it and frees it. Returns false if the sink failed at any time. Accepts a NULL
 * recorder. */
bool gn_recorder_finish(gn_recorder **recorder, gn_error *error);

/* Makes an unused file name from the local date and time, such as "gnomon-2026-01-31-120000.mp4". */
bool gn_take_name(const char *ending, gn_path *path, gn_error *error);
