/* Runs a slow estimator on a thread of its own, one frame at a time. This is the protocol that every such
 * estimator follows, so they all keep the same promises:
 *
 *   - With a live camera, no frame waits, and the thread yields to the others. A result is collected as soon
 *     as it is ready, so runs differ.
 *   - With a file, a result is collected exactly when the next reading is due, so every run is the same.
 * Until there is a result to show, the frame waits for it. So does a frame that follows no other, and every
 * reading in the study of a clip, which needs each result at its own frame.
 *
 * Call these functions from one thread at a time. */
#pragma once

#include "camera/view.h"

typedef struct gn_async_reader gn_async_reader;

/* What `read` touches is the reader's thread's from the end of `prepare` to the start of `collect`. */
typedef struct {
    void *context;
    void (*prepare)(void *context); /* Copies the inputs other than the view, on the caller's thread. */
    /* Does the work: on the reader's thread with a copy of the view, or on the caller's if the frame waits or
     * is huge. */
    void (*read)(void *context, const gn_view *view);
    bool (*collect)(void *context, gn_error *error); /* Takes the result, on the caller's thread. */
    double period_s; /* The least time between two readings, on the input's clock. */
    bool live;
} gn_async_reader_options;

gn_async_reader *gn_async_reader_create(const gn_async_reader_options *options, gn_error *error);

/* Waits for a reading that is under way, and drops its result. */
void gn_async_reader_destroy(gn_async_reader **reader);

typedef enum {
    GN_READ_WHEN_DUE,
    GN_READ_AT_ONCE, /* The light has changed. A live reader starts as soon as it is idle; a file keeps its
                        period. */
    GN_READ_NOW,     /* The frame waits for its own result, which is worked out on the caller's thread. */
    GN_READ_NOTHING  /* The frame has been read already, so a result is only collected. */
} gn_read_urgency;

typedef struct {
    const gn_view *view;
    double time_s;
    gn_read_urgency urgency;
    bool has_result; /* An earlier reading gave something to show. */
} gn_read_request;

/* Call it for each frame in which the light can be read. It fails if `collect` does, or memory runs out. */
bool gn_async_reader_update(gn_async_reader *reader, const gn_read_request *request, gn_error *error);
