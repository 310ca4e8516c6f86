/* Lets a program end at once, and lose nothing, while its threads are busy in calls that cannot be cancelled.
 *
 * Whatever owns something that must not be lost, such as a recording, adds a step that finishes it from
 * another thread. The owner changes what its step reads only while it holds the rescue off. A rescue starts
 * when no thread holds it off, and from then on a thread that tries to waits for the process to end.
 *
 * The functions are thread-safe, and all but gn_rescue_run do nothing to a NULL rescue. */
#pragma once

#include <pthread.h>

#include "core/error.h"

/* The owner keeps a step in place from adding it to removing it. */
typedef struct gn_rescue_step {
    bool (*run)(void *context, gn_error *error);
    void *context;
    struct gn_rescue_step *next;
} gn_rescue_step;

/* The fields are private. A rescue starts as GN_RESCUE_INITIALISER, and needs no freeing. */
typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t released;
    int holds;
    bool is_wanted, is_running;
    pthread_t rescuer;
    gn_rescue_step *newest;
    gn_error outcome; /* It is empty for a success. */
} gn_rescue;

#define GN_RESCUE_INITIALISER                                                                  \
    {                                                                                          \
        .mutex = PTHREAD_MUTEX_INITIALIZER, .released = PTHREAD_COND_INITIALIZER, .outcome = { \
            "interrupted"                                                                      \
        }                                                                                      \
    }

/* Holds may nest, and steps may take them too. Keep them short, and take none under a lock that a step
 * needs. */
void gn_rescue_hold(gn_rescue *rescue);
void gn_rescue_release(gn_rescue *rescue);

void gn_rescue_add(gn_rescue *rescue, gn_rescue_step *step);

/* Does nothing to a step that has not been added. */
void gn_rescue_remove(gn_rescue *rescue, gn_rescue_step *step);

/* Says how the run would have gone if it ended now. A NULL `failure` means success. */
void gn_rescue_set_outcome(gn_rescue *rescue, const char *failure);

/* Waits for the holds, and runs every step, the newest first. Fails if the outcome is a failure, or else if a
 * step fails. Call it once, and then end the process. */
bool gn_rescue_run(gn_rescue *rescue, gn_error *error);
