#include "light/solver/worker.h"

#include <stdlib.h>

#include "core/worker.h"

struct gn_solver_worker {
    gn_solver *solver;
    gn_worker *thread;

    /* The thread's while it is busy, and the caller's otherwise. */
    gn_solver_input input;
    gn_kept_view kept;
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
    gn_image_free(&old->kept.image);
    free(old);
    *worker = NULL;
}

bool gn_solver_worker_submit(gn_solver_worker *worker, const gn_solver_input *input, gn_error *error) {
    if (!gn_view_keep(&input->view, &worker->kept, error))
        return false;
    worker->input = *input;
    worker->input.view = worker->kept.view;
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
