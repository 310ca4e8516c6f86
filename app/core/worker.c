#include "core/worker.h"

#include <stdlib.h>

#include "core/threads.h"

struct gn_worker {
    void (*task)(void *context);
    void *context;
    gn_thread thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool busy, stopping;
};

static void *work(void *argument) {
    gn_worker *worker = argument;
    pthread_mutex_lock(&worker->lock);
    while (!worker->stopping) {
        if (!worker->busy) {
            pthread_cond_wait(&worker->changed, &worker->lock);
            continue;
        }
        pthread_mutex_unlock(&worker->lock);
        worker->task(worker->context);
        pthread_mutex_lock(&worker->lock);
        worker->busy = false;
        pthread_cond_broadcast(&worker->changed);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

static void raise_flag(gn_worker *worker, bool *flag) {
    pthread_mutex_lock(&worker->lock);
    *flag = true;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
}

gn_worker *gn_worker_create(void (*task)(void *context), void *context, gn_error *error) {
    gn_worker *worker = gn_alloc(1, sizeof *worker, error);
    if (!worker)
        return NULL;
    worker->task = task;
    worker->context = context;
    pthread_mutex_init(&worker->lock, NULL);
    pthread_cond_init(&worker->changed, NULL);
    if (!gn_thread_start(&worker->thread, work, worker, error))
        gn_worker_destroy(&worker);
    return worker;
}

void gn_worker_destroy(gn_worker **worker) {
    gn_worker *old = *worker;
    if (!old)
        return;
    raise_flag(old, &old->stopping);
    gn_thread_join(&old->thread);
    pthread_cond_destroy(&old->changed);
    pthread_mutex_destroy(&old->lock);
    free(old);
    *worker = NULL;
}

void gn_worker_run(gn_worker *worker) {
    raise_flag(worker, &worker->busy);
}

bool gn_worker_is_done(gn_worker *worker) {
    pthread_mutex_lock(&worker->lock);
    bool done = !worker->busy;
    pthread_mutex_unlock(&worker->lock);
    return done;
}

void gn_worker_wait(gn_worker *worker) {
    pthread_mutex_lock(&worker->lock);
    while (worker->busy)
        pthread_cond_wait(&worker->changed, &worker->lock);
    pthread_mutex_unlock(&worker->lock);
}
