/* Starting threads, and spreading a loop over every core. */
#pragma once

#include <pthread.h>

#include "core/error.h"

/* A zeroed gn_thread is one that has not started. */
typedef struct {
    pthread_t handle;
    bool started;
} gn_thread;

/* The thread blocks asynchronous signals, so that they interrupt none of its system calls. */
bool gn_thread_start(gn_thread *thread, void *(*run)(void *), void *argument, gn_error *error);

/* Does nothing to a thread that has not started or is already joined. */
void gn_thread_join(gn_thread *thread);

/* Makes the calling thread, and those it starts, yield the processor to the rest of the program. */
void gn_thread_lower_priority(void);

/* Those that this process may run on. */
int gn_usable_cores(void);

/* Follows long work, on the thread that asked for it. Returning false cancels the work. */
typedef struct {
    bool (*report)(void *context, float fraction); /* may be NULL */
    void *context;
} gn_progress;

static inline bool gn_progress_report(gn_progress progress, float fraction) {
    return !progress.report || progress.report(progress.context, fraction);
}

/* One stretch of a longer progress. */
typedef struct {
    gn_progress whole;
    float from, to;
} gn_progress_part;

/* The part is borrowed. */
gn_progress gn_progress_of(gn_progress_part *part);

/* Calls body(context, i) for each i in [0, count), in any order. Returns false if cancelled. */
bool gn_parallel_for(int count, void (*body)(void *context, int index), void *context, gn_progress progress);
