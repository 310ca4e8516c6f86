#include "output/handover/frame_writers.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/vec.h"
#include "core/threads.h"
#include "core/worker.h"

/* One writer can wait for the disk while another compresses. Each holds a frame, so they are few. */
enum { MIN_WRITERS = 3, MAX_WRITERS = 6 };

typedef struct {
    const gn_frame_writers_options *options;
    gn_worker *worker;
    void *job;
    bool is_first, failed;
    gn_error failure;
} writer;

/* The writers take the jobs in turn. */
struct gn_frame_writers {
    gn_frame_writers_options options;
    writer writers[MAX_WRITERS];
    int count;
    size_t added;
};

static void run(void *context) {
    writer *own = context;
    const gn_frame_writers_options *options = own->options;
    if (options->yields)
        gn_thread_lower_priority();
    own->failed = (own->is_first && !options->begin(options->context, &own->failure)) ||
                  !options->write(options->context, own->job, &own->failure);
    options->release(own->job);
}

gn_frame_writers *gn_frame_writers_start(const gn_frame_writers_options *options, gn_error *error) {
    gn_frame_writers *writers = gn_alloc(1, sizeof *writers, error);
    if (!writers)
        return NULL;
    writers->options = *options;
    writers->count = gn_clamp(gn_usable_cores(), MIN_WRITERS, MAX_WRITERS);
    for (writer *own = writers->writers; own < writers->writers + writers->count; own++) {
        own->options = &writers->options;
        if (!(own->job = gn_alloc(1, options->job_size, error)) ||
            !(own->worker = gn_worker_create(run, own, error))) {
            gn_frame_writers_finish(&writers, NULL);
            return NULL;
        }
    }
    return writers;
}

/* The next job waits for the writer whose turn it is. The second waits for the first, which begins the run.
 */
static writer *awaited(gn_frame_writers *writers) {
    return &writers->writers[writers->added == 1 ? 0 : writers->added % (size_t)writers->count];
}

bool gn_frame_writers_have_room(gn_frame_writers *writers) {
    return gn_worker_is_done(awaited(writers)->worker);
}

static bool wait_for(const writer *own, gn_error *error) {
    gn_worker_wait(own->worker);
    return !own->failed || gn_fail(error, "%s", own->failure.message);
}

bool gn_frame_writers_add(gn_frame_writers *writers, void *job, gn_error *error) {
    if (!wait_for(awaited(writers), error)) {
        writers->options.release(job);
        return false;
    }
    writer *own = &writers->writers[writers->added % (size_t)writers->count];
    own->is_first = writers->added++ == 0;
    memcpy(own->job, job, writers->options.job_size);
    gn_worker_run(own->worker);
    return true;
}

bool gn_frame_writers_finish(gn_frame_writers **writers, gn_error *error) {
    bool ok = true;
    for (int i = 0; *writers && i < (*writers)->count; i++) {
        writer *own = &(*writers)->writers[i];
        ok = (!own->worker || wait_for(own, ok ? error : NULL)) && ok;
        gn_worker_destroy(&own->worker);
        free(own->job);
    }
    free(*writers);
    *writers = NULL;
    return ok;
}
