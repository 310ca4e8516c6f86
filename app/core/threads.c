#include "core/threads.h"

#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { MAX_EXTRA_THREADS = 255, BACKGROUND_NICENESS = 10 };

bool gn_thread_start(gn_thread *thread, void *(*run)(void *), void *argument, gn_error *error) {
    sigset_t blocked, before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    sigaddset(&blocked, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    int status = pthread_create(&thread->handle, NULL, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    thread->started = status == 0;
    return thread->started || gn_fail(error, "cannot start a thread: %s", strerror(status));
}

void gn_thread_join(gn_thread *thread) {
    if (thread->started)
        pthread_join(thread->handle, NULL);
    thread->started = false;
}

void gn_thread_lower_priority(void) {
    setpriority(PRIO_PROCESS, (id_t)gettid(), BACKGROUND_NICENESS); /* On Linux, niceness is per thread. */
}

static bool report_part(void *context, float fraction) {
    const gn_progress_part *part = context;
    return gn_progress_report(part->whole, part->from + fraction * (part->to - part->from));
}

gn_progress gn_progress_of(gn_progress_part *part) {
    return (gn_progress){report_part, part};
}

typedef struct {
    int count;
    void (*body)(void *context, int index);
    void *context;
    atomic_int next;
} loop;

/* Runs the next iteration. Returns its index, or -1 when none is left. */
static int run_next(loop *work) {
    int index = atomic_fetch_add(&work->next, 1);
    if (index >= work->count)
        return -1;
    work->body(work->context, index);
    return index;
}

static void *run_until_done(void *work) {
    while (run_next(work) >= 0)
        ;
    return NULL;
}

void gn_condition_init(pthread_cond_t *condition) {
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &monotonic);
    pthread_condattr_destroy(&monotonic);
}

bool gn_condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s) {
    const struct timespec deadline = {(time_t)deadline_s, (long)(1e9 * fmod(deadline_s, 1))};
    return pthread_cond_timedwait(condition, mutex, &deadline) == 0;
}

int gn_usable_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

bool gn_parallel_for(int count, void (*body)(void *context, int index), void *context, gn_progress progress) {
    loop work = {.count = count, .body = body, .context = context};
    gn_thread threads[MAX_EXTRA_THREADS];
    int wanted = gn_usable_cores() - 1, started = 0;
    while (started < wanted && started < count - 1 && started < MAX_EXTRA_THREADS &&
           gn_thread_start(&threads[started], run_until_done, &work, NULL))
        started++;

    bool going = true;
    for (int index; going && (index = run_next(&work)) >= 0;)
        going = gn_progress_report(progress, (float)index / (float)count);
    atomic_store(&work.next, count);
    while (started)
        gn_thread_join(&threads[--started]);
    return going;
}
