/* A thread that runs one task whenever it is told to. What the task touches is the thread's from
 * gn_worker_run until it is seen to be done, and the caller's otherwise. Call these from one other thread at
 * a time. */
#pragma once

#include "core/error.h"

typedef struct gn_worker gn_worker;

gn_worker *gn_worker_create(void (*task)(void *context), void *context, gn_error *error);

/* Lets a task that has begun finish. */
void gn_worker_destroy(gn_worker **worker);

/* The worker must be done. */
void gn_worker_run(gn_worker *worker);

bool gn_worker_is_done(gn_worker *worker);
void gn_worker_wait(gn_worker *worker);
