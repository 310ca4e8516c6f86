/* A background thread that runs one task on request. The task's data belongs to the worker from gn_worker_run
 * until gn_worker_is_done returns true or gn_worker_wait returns, and to the caller otherwise. Control a
 * worker from one thread at a time. */
#pragma once

#include "core/error.h"

typedef struct gn_worker gn_worker;

/* Returns an idle worker, or NULL on failure. `context` is borrowed, and must outlive the worker. */
gn_worker *gn_worker_create(void (*task)(void *context), void *context, gn_error *error);

/* Waits for a task that has begun, and frees the worker. A run that has not yet begun is dropped. */
void gn_worker_destroy(gn_worker **worker);

/* Starts the task and returns at once. The previous run must be done. */
void gn_worker_run(gn_worker *worker);

bool gn_worker_is_done(gn_worker *worker);
void gn_worker_wait(gn_worker *worker);
