/* Starts threads, reports progress, and spreads a loop over every core. Any thread may call these functions,
 * but only one may start and join a given gn_thread. */
#pragma once

#include <pthread.h>

#include "core/error.h"

/* A zeroed gn_thread is one that has not started. */
typedef struct {
    pthread_t handle;
    bool started;
} gn_thread;

/* Starts run(argument). The new thread blocks SIGINT, SIGTERM and SIGHUP, so that they interrupt none of its
 * system calls. */
bool gn_thread_start(gn_thread *thread, void *(*run)(void *), void *argument, gn_error *error);

/* Waits for the thread to end. Does nothing if it has not started or is already joined. */
void gn_thread_join(gn_thread *thread);

/* Makes the calling thread, and those it starts, yield the processor to the rest of the program. */
void gn_thread_lower_priority(void);

/* Initialises a condition variable whose waits are timed on gn_now_s's clock. */
void gn_condition_init(pthread_cond_t *condition);

/* Waits on such a condition until that clock reads `deadline_s`. Returns false if the time ran out. */
bool gn_condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s);

/* Returns the number of cores that the calling thread may run on, at least 1. */
int gn_usable_cores(void);

/* Receives the progress of long work, from 0 to 1, on the thread that asked for the work. A zeroed
 * gn_progress ignores it. */
typedef struct {
    bool (*report)(void *context, float fraction); /* Callback that returns false to cancel, or NULL. */
    void *context;
} gn_progress;

/* Returns false if the work is to be cancelled. */
static inline bool gn_progress_report(gn_progress progress, float fraction) {
    return !progress.report || progress.report(progress.context, fraction);
}

/* One stage of a longer job. The stage's 0 to 1 maps onto `from` to `to` of the whole. */
typedef struct {
    gn_progress whole;
    float from, to;
} gn_progress_part;

/* Returns the progress to give to a stage. The result borrows `part`, which must outlive it. */
gn_progress gn_progress_of(gn_progress_part *part);

/* Calls body(context, i) for each i in [0, count), in any order and on several threads, the caller's among
 * them. Returns once all calls have ended. Returns false if `progress` cancelled the loop. */
bool gn_parallel_for(int count, void (*body)(void *context, int index), void *context, gn_progress progress);
