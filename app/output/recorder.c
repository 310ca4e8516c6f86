#include "output/recorder.h"

#include <stdlib.h>
#include <time.h>

#include "core/clock.h"
#include "core/frame_queue.h"
#include "core/threads.h"
#include "output/targets.h"

/* A crash loses the queued frames, and Ctrl-C waits for them, so a queue is short. One that may drop frames
 * is longer, to ride out a slow write. */
enum { QUEUE_FRAMES = 4, DROPPING_QUEUE_FRAMES = 8, MAX_QUEUED_PIXELS = 1 << 24 };
static const double IDLE_S = 0.02, OPEN_POLL_S = 0.001;

typedef struct {
    gn_picture *picture;
    gn_stamp stamp;
} queued_picture;

struct gn_recorder {
    const gn_picture_sink_type *type;
    gn_sink_setup setup;
    gn_path target, microphone, footage; /* The setup's strings point here. */
    gn_frame_queue *queue;
    gn_thread thread;

    _Atomic int64_t excused_drops; /* Pictures that are dropped while the sink opens only delay its start. */
    int64_t dropped, drop_streak;  /* These count all the drops, and the latest adds that each caused one. */
    bool has_told_drops;

    pthread_mutex_t mutex; /* It makes sure that either the listener or the opener learns of a failure. */
    bool tells_failure;
    _Atomic gn_recorder_state state;
    gn_error failure; /* The thread writes it before it changes the state. */
};

static void discard(void *queued) {
    gn_picture_release(&((queued_picture *)queued)->picture);
}

static bool write_all(gn_recorder *recorder, void *sink, gn_picture **latest) {
    const gn_picture_sink_type *type = recorder->type;
    for (;;) {
        queued_picture next;
        const gn_pop popped = gn_frame_queue_pop_any(recorder->queue, IDLE_S, &next);
        if (popped == GN_POP_CLOSED)
            return true;
        if (popped == GN_POP_TIMEOUT) {
            if (type->idle && !type->idle(sink, &recorder->failure))
                return false;
            continue;
        }
        gn_picture_release(latest);
        *latest = next.picture;
        if (!type->write(sink, next.picture, &next.stamp, &recorder->failure))
            return false;
    }
}

static void *run(void *argument) {
    gn_recorder *recorder = argument;
    void *sink = recorder->type->open(&recorder->setup, &recorder->failure);
    gn_picture *latest = NULL;
    bool ok = false;
    if (sink) {
        recorder->excused_drops = gn_frame_queue_dropped(recorder->queue);
        recorder->state = GN_RECORDER_RUNNING;
        ok = write_all(recorder, sink, &latest);
    }
    gn_frame_queue_close(recorder->queue);
    ok = sink && recorder->type->close(sink, !ok, &recorder->failure) && ok;
    gn_picture_release(&latest);

    pthread_mutex_lock(&recorder->mutex);
    const bool tells = !ok && recorder->tells_failure && !recorder->setup.is_closing;
    if (tells)
        gn_tell(recorder->setup.feed.listener, "%s", recorder->failure.message);
    recorder->state = ok ? GN_RECORDER_FINISHED : tells ? GN_RECORDER_FAILED_AND_TOLD : GN_RECORDER_FAILED;
    pthread_mutex_unlock(&recorder->mutex);
    return NULL;
}

/* Points a string that is not NULL at a copy of it. */
static bool keep(const char **text, gn_path *copy, gn_error *error) {
    if (*text && !gn_path_set(copy, error, "%s", *text))
        return false;
    *text = *text ? copy->text : NULL;
    return true;
}

static int queue_length(const gn_sink_request *request, const gn_source *source, bool may_drop) {
    /* A camera sends only its newest picture, so that it never lags. */
    if (request->kind == GN_SINK_CAMERA)
        return 1;
    const double fitting = MAX_QUEUED_PIXELS / fmax(1, (double)source->width * source->height);
    return (int)fmin(may_drop ? DROPPING_QUEUE_FRAMES : QUEUE_FRAMES, fmax(2, fitting));
}

gn_recorder *gn_recorder_start(const gn_picture_sink_type *type, const gn_sink_request *request,
                               const gn_feed *feed, bool may_drop, gn_error *error) {
    gn_recorder *recorder = gn_alloc(1, sizeof *recorder, error);
    if (!recorder)
        return NULL;
    pthread_mutex_init(&recorder->mutex, NULL);
    recorder->type = type;
    recorder->excused_drops = INT64_MAX;
    gn_sink_setup *setup = &recorder->setup;
    setup->request = *request;
    setup->feed = *feed;
    bool ok = keep(&setup->request.target, &recorder->target, error) &&
              keep(&setup->request.microphone, &recorder->microphone, error) &&
              keep(&setup->feed.footage, &recorder->footage, error);
    setup->name = gn_sink_name(request->kind, recorder->target.text);
    ok = ok &&
         (recorder->queue = gn_frame_queue_create_any(queue_length(request, &feed->source, may_drop),
                                                      may_drop ? GN_QUEUE_NEWEST_WINS : GN_QUEUE_WAIT,
                                                      sizeof(queued_picture), discard, error)) &&
         gn_thread_start(&recorder->thread, run, recorder, error);
    if (!ok)
        gn_recorder_finish(&recorder, NULL);
    return recorder;
}

bool gn_recorder_wait_until_open(gn_recorder *recorder, double timeout_s) {
    const double deadline_s = gn_now_s() + timeout_s;
    while (recorder->state == GN_RECORDER_OPENING && gn_now_s() < deadline_s)
        gn_sleep_s(OPEN_POLL_S);
    pthread_mutex_lock(&recorder->mutex);
    const bool is_well = recorder->tells_failure = recorder->state < GN_RECORDER_FAILED;
    pthread_mutex_unlock(&recorder->mutex);
    return is_well;
}

gn_recorder_state gn_recorder_state_of(const gn_recorder *recorder) {
    return recorder->state;
}

void gn_recorder_note_company(gn_recorder *recorder) {
    recorder->setup.has_company = true;
}

/* A camera skips a picture whenever two come close together, so for it only a streak of drops is a fault. */
static void tell_drops(gn_recorder *recorder) {
    const int64_t dropped = gn_frame_queue_dropped(recorder->queue);
    const bool has_dropped = dropped > recorder->dropped && dropped > recorder->excused_drops;
    recorder->drop_streak = has_dropped ? recorder->drop_streak + 1 : 0;
    recorder->dropped = dropped;
    if (recorder->drop_streak < (recorder->setup.request.kind == GN_SINK_CAMERA ? 3 : 1))
        return;
    recorder->has_told_drops = true;
    gn_tell(recorder->setup.feed.listener, "%s: it cannot keep up, so it is dropping frames",
            recorder->setup.name);
}

void gn_recorder_add(gn_recorder *recorder, gn_picture *picture, const gn_stamp *stamp) {
    picture->shares++;
    if (gn_frame_queue_push_any(recorder->queue, &(queued_picture){picture, *stamp}) &&
        !recorder->has_told_drops)
        tell_drops(recorder);
}

void gn_recorder_end(gn_recorder *recorder) {
    recorder->setup.is_closing = true;
    if (recorder->queue)
        gn_frame_queue_close(recorder->queue);
}

bool gn_recorder_drain(gn_recorder *recorder, gn_error *error) {
    gn_recorder_end(recorder);
    gn_thread_join(&recorder->thread);
    return recorder->state < GN_RECORDER_FAILED || gn_fail(error, "%s", recorder->failure.message);
}

bool gn_recorder_finish(gn_recorder **recorder, gn_error *error) {
    gn_recorder *old = *recorder;
    if (!old)
        return true;
    const bool ok = gn_recorder_drain(old, error);
    gn_frame_queue_destroy(&old->queue);
    pthread_mutex_destroy(&old->mutex);
    free(old);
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
