#include "output/recorder.h"

#include <stdlib.h>
#include <time.h>

#include "core/frame_queue.h"
#include "core/threads.h"

enum { QUEUE_FRAMES = 4 }; /* A crash loses the queued frames, so the queue is short. */

struct gn_recorder {
    gn_video_writer *writer;
    gn_frame_queue *queue;
    gn_thread thread;
};

static void *run(void *argument) {
    gn_recorder *recorder = argument;
    gn_frame frame;
    bool ok = true;
    for (gn_pop popped; ok && (popped = gn_frame_queue_pop(recorder->queue, 1, &frame)) != GN_POP_CLOSED;)
        if (popped == GN_POP_FRAME) {
            /* Closing the writer reports the error again. */
            ok = gn_video_writer_add(recorder->writer, &frame, NULL);
            gn_image_free(&frame.image);
        }
    gn_frame_queue_close(recorder->queue);
    return NULL;
}

gn_recorder *gn_recorder_start(const gn_video_options *options, bool live, gn_error *error) {
    gn_recorder *recorder = gn_alloc(1, sizeof *recorder, error);
    if (recorder && !((recorder->queue = gn_frame_queue_create(
                           QUEUE_FRAMES, live ? GN_QUEUE_NEWEST_WINS : GN_QUEUE_WAIT, error)) &&
                      (recorder->writer = gn_video_writer_open(options, error)) &&
                      gn_thread_start(&recorder->thread, run, recorder, error)))
        gn_recorder_finish(&recorder, NULL);
    return recorder;
}

bool gn_recorder_add(gn_recorder *recorder, gn_frame *frame) {
    return gn_frame_queue_push(recorder->queue, frame);
}

bool gn_recorder_finish(gn_recorder **recorder, gn_error *error) {
    if (!*recorder)
        return true;
    if ((*recorder)->queue)
        gn_frame_queue_close((*recorder)->queue);
    gn_thread_join(&(*recorder)->thread);
    gn_frame_queue_destroy(&(*recorder)->queue);
    bool ok = gn_video_writer_close(&(*recorder)->writer, error);
    free(*recorder);
    *recorder = NULL;
    return ok;
}

bool gn_take_name(const char *ending, gn_path *path, gn_error *error) {
    char stem[64];
    struct tm local;
    time_t now = time(NULL);
    strftime(stem, sizeof stem, "gnomon-%Y-%m-%d-%H%M%S", localtime_r(&now, &local));
    return gn_path_unused(stem, ending, path, error);
}
