#include "session/ui/toolkit/errand.h"

static void *run_errand(void *argument) {
    gn_errand *errand = argument;
    errand->run(errand->data);
    errand->is_running = false;
    return NULL;
}

void gn_errand_start(gn_errand *errand, void (*run)(void *data), void *data) {
    gn_errand_wait(errand);
    errand->run = run;
    errand->data = data;
    errand->is_running = true;
    if (!gn_thread_start(&errand->thread, run_errand, errand, NULL))
        run_errand(errand);
}

void gn_errand_wait(gn_errand *errand) {
    gn_thread_join(&errand->thread);
}
