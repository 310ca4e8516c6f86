#include "solver/worker.h"

#include <stdlib.h>
#include <string.h>

#include "base/worker.h"

struct gn_solver_worker {
    gn_solver *solver;
    gn_worker *thread;

    /* The thread's while it is busy, and the caller's otherwise. */
    gn_solver_input input;
    gn_image image;
    gn_response response;
    gn_solution solution;
    bool succeeded;
    gn_error error;
};

static void solve(void *context) {
    gn_solver_worker *worker = context;
    worker->succeeded = gn_solver_update(worker->solver, &worker->input, &worker->solution, &worker->error);
}

gn_solver_worker *gn_solver_worker_start(const gn_solver_options *options, gn_error *error) {
    gn_solver_worker *worker = gn_alloc(1, sizeof *worker, error);
    if (!worker)
        return NULL;
    if (!(worker->solver = gn_solver_create(options, error)) ||
        !(worker->thread = gn_worker_create(solve, worker, error)))
        gn_solver_worker_stop(&worker);
    return worker;
}

void gn_solver_worker_stop(gn_solver_worker **worker) {
    gn_solver_worker *old = *worker;
    if (!old)
        return;
    gn_worker_destroy(&old->thread);
    gn_solver_destroy(&old->solver);
    gn_image_free(&old->image);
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
    gn_worker_run(worker->thread);
    return true;
}

bool gn_solver_worker_is_done(gn_solver_worker *worker) {
    return gn_worker_is_done(worker->thread);
}

bool gn_solver_worker_collect(gn_solver_worker *worker, gn_solution *solution, gn_error *error) {
    gn_worker_wait(worker->thread);
    *solution = worker->solution;
    return worker->succeeded || gn_fail(error, "%s", worker->error.message);
}
