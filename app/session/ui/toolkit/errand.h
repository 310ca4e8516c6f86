/* Runs one slow call at a time in the background, so that a window never waits for a disk or a device.
 * Control an errand from one thread. */
#pragma once

#include <stdatomic.h>

#include "core/threads.h"

/* A zeroed errand is idle. It must not be moved while it runs. */
typedef struct {
    gn_thread thread;
    atomic_bool is_running;
    void (*run)(void *data);
    void *data;
} gn_errand;

/* The data belongs to the errand until it is no longer busy. Wait for the last call before starting another.
 * If no thread can be had, the call is made at once. */
void gn_errand_start(gn_errand *errand, void (*run)(void *data), void *data);

static inline bool gn_errand_is_busy(const gn_errand *errand) {
    return errand->is_running;
}

void gn_errand_wait(gn_errand *errand);
