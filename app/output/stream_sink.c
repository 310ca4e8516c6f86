/* Sends Matroska to a named pipe or to standard output, whose reader may be slow, absent or gone.
 *
 * For a live feed the sink waits for the reader, and its queue drops frames meanwhile. From a file the reader
 * gets every frame: alone, the sink holds up the run as any Unix filter would, and among other sinks it keeps
 * a backlog instead, and in the end gives up on a reader that takes nothing. */
#include <stdlib.h>

#include "core/clock.h"
#include "io/file.h"
#include "output/targets.h"
#include "output/video_writer.h"

static const size_t MAX_BACKLOG = GN_MEGABYTES(128);
static const double POLL_S = 0.02, BRIEF_S = 0.002;
static const double PATIENCE_S = 5; /* A reader that takes nothing for so long is given up on. */
static const double GRACE_S = 0.3;  /* A reader gets so long to take the rest once the user has stopped. */

typedef struct {
    const gn_sink_setup *setup;
    gn_pipe *pipe;
    gn_video_writer *writer;
    double deadline_s; /* It is infinite until the user stops. */
    bool has_told_wait;
} stream;

static bool is_out_of_time(stream *own) {
    const gn_feed *feed = &own->setup->feed;
    if ((feed->is_live && own->setup->is_closing) || (feed->should_stop && feed->should_stop()))
        own->deadline_s = fmin(own->deadline_s, gn_now_s() + GRACE_S);
    return gn_now_s() > own->deadline_s;
}

static bool give_up(const stream *own, gn_error *error) {
    return gn_pipe_has_reader(own->pipe)
               ? gn_fail(error, "%s: its reader has stalled, so the stream is cut short", own->setup->name)
               : gn_fail(error, "%s: no program has opened the pipe to read it", own->setup->name);
}

static void tell_wait(stream *own) {
    if (!own->has_told_wait && !gn_pipe_has_reader(own->pipe))
        gn_tell(own->setup->feed.listener, "%s: waiting for a program to read it", own->setup->name);
    own->has_told_wait = true;
}

/* Waits until at most `allowed` bytes are left for the reader. */
static bool send_until(stream *own, size_t allowed, gn_error *error) {
    double progress_s = gn_now_s();
    if (!gn_pipe_send(own->pipe, BRIEF_S, error))
        return false;
    for (size_t before; (before = gn_pipe_backlog(own->pipe)) > allowed;) {
        const bool holds_up_others = own->setup->has_company && !own->setup->feed.is_live;
        if (is_out_of_time(own) || (holds_up_others && gn_now_s() - progress_s > PATIENCE_S))
            return give_up(own, error);
        tell_wait(own);
        if (!gn_pipe_send(own->pipe, POLL_S, error))
            return false;
        if (gn_pipe_backlog(own->pipe) < before)
            progress_s = gn_now_s();
    }
    return true;
}

static size_t allowed_backlog(const stream *own) {
    return own->setup->has_company && !own->setup->feed.is_live ? MAX_BACKLOG : 0;
}

static bool close_stream(void *sink, bool has_failed, gn_error *error) {
    stream *own = sink;
    const bool was_read = has_failed || !own->setup->feed.is_live || gn_pipe_has_reader(own->pipe);
    const bool is_whole = gn_video_writer_close(&own->writer, has_failed ? NULL : error);
    const bool ok = !has_failed && (was_read || give_up(own, error)) && is_whole && send_until(own, 0, error);
    gn_pipe_close(&own->pipe);
    free(own);
    return ok;
}

static void *open_stream(const gn_sink_setup *setup, gn_error *error) {
    stream *own = gn_alloc(1, sizeof *own, error);
    if (!own)
        return NULL;
    *own = (stream){.setup = setup, .deadline_s = INFINITY};
    if ((own->pipe = gn_pipe_open(setup->name, gn_sink_descriptor(&setup->request), error)) &&
        (own->writer = gn_video_writer_open(setup, own->pipe, error)))
        return own;
    close_stream(own, true, NULL);
    return NULL;
}

/* A live stream starts with the first picture after its reader has come. */
static bool write_stream(void *sink, const gn_picture *picture, const gn_stamp *stamp, gn_error *error) {
    stream *own = sink;
    if (!gn_pipe_has_reader(own->pipe) && !gn_pipe_send(own->pipe, 0, error))
        return false;
    if (own->setup->feed.is_live && !gn_pipe_has_reader(own->pipe)) {
        tell_wait(own);
        return true;
    }
    return gn_video_writer_add(own->writer, picture, stamp, error) &&
           send_until(own, allowed_backlog(own), error);
}

static bool idle_stream(void *sink, gn_error *error) {
    stream *own = sink;
    return gn_video_writer_idle(own->writer, error) &&
           (!gn_pipe_has_reader(own->pipe) || send_until(own, allowed_backlog(own), error));
}

const gn_picture_sink_type gn_stream_sink = {open_stream, write_stream, idle_stream, close_stream};
