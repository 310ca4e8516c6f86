#include "solver/worker.h"

#include <stdlib.h>
#include <string.h>

#include "base/threads.h"

struct gn_solver_worker {
    gn_solver *solver;
    gn_thread thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool busy, stopping;

    /* The thread's while it is busy, and the caller's otherwise. */
    gn_solver_input input;
    gn_image image;
    gn_response response;
    gn_solution solution;
    bool succeeded;
    gn_error error;
};

static void *work(void *context) {
    gn_solver_worker *worker = context;
    pthread_mutex_lock(&worker->lock);
    while (!worker->stopping) {
        if (!worker->busy) {
            pthread_cond_wait(&worker->changed, &worker->lock);
            continue;
        }
        pthread_mutex_unlock(&worker->lock);
        worker->succeeded =
            gn_solver_update(worker->solver, &worker->input, &worker->solution, &worker->error);
        pthread_mutex_lock(&worker->lock);
        worker->busy = false;
        pthread_cond_broadcast(&worker->changed);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

static void raise_flag(gn_solver_worker *worker, bool *flag) {
    pthread_mutex_lock(&worker->lock);
    *flag = true;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
}

gn_solver_worker *gn_solver_worker_start(const gn_solver_options *options, gn_error *error) {
    gn_solver_worker *worker = gn_alloc(1, sizeof *worker, error);
    if (!worker)
        return NULL;
    pthread_mutex_init(&worker->lock, NULL);
    pthread_cond_init(&worker->changed, NULL);
    if (!(worker->solver = gn_solver_create(options, error)) ||
        !gn_thread_start(&worker->thread, work, worker, error))
        gn_solver_worker_stop(&worker);
    return worker;
}

void gn_solver_worker_stop(gn_solver_worker **worker) {
    gn_solver_worker *old = *worker;
    if (!old)
        return;
    raise_flag(old, &old->stopping);
    gn_thread_join(&old->thread);
    gn_solver_destroy(&old->solver);
    gn_image_free(&old->image);
    pthread_cond_destroy(&old->changed);
    pthread_mutex_destroy(&old->lock);
    free(old);
    *worker = NULL;
}

bool gn_solver_worker_submit(gn_solver_worker *worker, const gn_solver_input *input, gn_error *error) {
    const gn_image *image = input->view.image;
    if (worker->image.width != image->width || worker->image.height != image->height ||
        !worker->image.pixels) {
        gn_image_free(&worker->image);
        if (!gn_image_alloc(&worker->image, image->width, image->height, error))
            return false;
    }
    for (int y = 0; y < image->height; y++)
        memcpy(gn_image_at(&worker->image, 0, y), gn_image_at(image, 0, y), 4 * (size_t)image->width);
    worker->response = *input->view.response;
    worker->input = *input;
    worker->input.view.image = &worker->image;
    worker->input.view.response = &worker->response;
    raise_flag(worker, &worker->busy);
    return true;
}

bool gn_solver_worker_is_done(gn_solver_worker *worker) {
    pthread_mutex_lock(&worker->lock);
    bool done = !worker->busy;
    pthread_mutex_unlock(&worker->lock);
    return done;
}

bool gn_solver_worker_collect(gn_solver_worker *worker, gn_solution *solution, gn_error *error) {
    pthread_mutex_lock(&worker->lock);
    while (worker->busy)
        pthread_cond_wait(&worker->changed, &worker->lock);
    pthread_mutex_unlock(&worker->lock);
    *solution = worker->solution;
    return worker->succeeded || gn_fail(error, "%s", worker->error.message);
}
