/* Messages that show over the picture for a few seconds. Any thread may add one. */
#pragma once

#include <pthread.h>

#include "core/error.h"

enum { GN_MAX_TOASTS = 3 };

typedef struct {
    pthread_mutex_t mutex;
    gn_listener also; /* hears every message too */
    struct {
        gn_error text;
        double until_s;
    } items[GN_MAX_TOASTS]; /* oldest first */
} gn_toasts;

void gn_toasts_init(gn_toasts *toasts, gn_listener also);
void gn_toasts_free(gn_toasts *toasts);
gn_listener gn_toasts_listener(gn_toasts *toasts);

/* Copies the messages that are still showing, oldest first, and returns how many there are. */
int gn_toasts_current(gn_toasts *toasts, gn_error texts[GN_MAX_TOASTS]);
