#include "light/async_reader.h"

#include <stdlib.h>

#include "core/threads.h"
#include "core/worker.h"

/* A larger frame of a file is read on the caller's thread, since a copy would cost more than the reading. */
enum { MAX_COPIED_PIXELS = 4096 * 2304 };

struct gn_async_reader {
    gn_async_reader_options options;
    gn_worker *worker;
    gn_kept_view kept;
    bool pending, yields;
    double started_s; /* The time of the last frame that was handed over. */
};

static void read_kept_view(void *context) {
    gn_async_reader *reader = context;
    if (reader->options.live && !reader->yields)
        gn_thread_lower_priority();
    reader->yields = reader->options.live;
    reader->options.read(reader->options.context, &reader->kept.view);
}

gn_async_reader *gn_async_reader_create(const gn_async_reader_options *options, gn_error *error) {
    gn_async_reader *reader = gn_alloc(1, sizeof *reader, error);
    if (!reader)
        return NULL;
    reader->options = *options;
    reader->started_s = -INFINITY;
    if (!(reader->worker = gn_worker_create(read_kept_view, reader, error)))
        gn_async_reader_destroy(&reader);
    return reader;
}

void gn_async_reader_destroy(gn_async_reader **reader) {
    if (*reader) {
        gn_worker_destroy(&(*reader)->worker);
        gn_image_free(&(*reader)->kept.image);
    }
    free(*reader);
    *reader = NULL;
}

static bool collect(gn_async_reader *reader, gn_error *error) {
    gn_worker_wait(reader->worker);
    reader->pending = false;
    return reader->options.collect(reader->options.context, error);
}

static bool start(gn_async_reader *reader, const gn_read_request *request, bool in_place, gn_error *error) {
    if (!in_place && !gn_view_keep(request->view, &reader->kept, error))
        return false;
    reader->options.prepare(reader->options.context);
    reader->started_s = request->time_s;
    reader->pending = true;
    if (in_place)
        reader->options.read(reader->options.context, request->view);
    else
        gn_worker_run(reader->worker);
    return true;
}

static bool read_now(gn_async_reader *reader, const gn_read_request *request, gn_error *error) {
    return (!reader->pending || collect(reader, error)) && start(reader, request, true, error) &&
           collect(reader, error);
}

bool gn_async_reader_update(gn_async_reader *reader, const gn_read_request *request, gn_error *error) {
    if (request->urgency == GN_READ_NOW)
        return read_now(reader, request, error);
    const bool live = reader->options.live,
               is_due = fabs(request->time_s - reader->started_s) >= reader->options.period_s;
    if (reader->pending && (live ? gn_worker_is_done(reader->worker) : is_due) && !collect(reader, error))
        return false;
    const bool is_wanted =
        request->urgency != GN_READ_NOTHING && (is_due || (live && request->urgency == GN_READ_AT_ONCE));
    if (reader->pending || !is_wanted)
        return true;
    if (!live && !request->has_result)
        return read_now(reader, request, error);
    const gn_image *image = request->view->image;
    return start(reader, request, !live && image->width * image->height > MAX_COPIED_PIXELS, error);
}
