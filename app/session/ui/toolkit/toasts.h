/* Keeps the messages that show over the picture for a few seconds. Any thread may add or read them. */
#pragma once

#include <pthread.h>

#include "core/error.h"

enum { GN_MAX_TOASTS = 3 };

/* The toasts own copies of their messages. They must not be moved after gn_toasts_init. */
typedef struct {
    pthread_mutex_t mutex;
    gn_listener forward; /* This listener receives every message too. */
    struct {
        gn_error text;
        double until_s;     /* When the message expires, on gn_now_s's clock. */
    } items[GN_MAX_TOASTS]; /* The oldest comes first. */
} gn_toasts;

void gn_toasts_init(gn_toasts *toasts, gn_listener forward);
void gn_toasts_free(gn_toasts *toasts);

/* Returns a listener that adds each message as a toast, and borrows the toasts. */
gn_listener gn_toasts_listener(gn_toasts *toasts);

/* Copies the messages that are still showing, oldest first, and returns how many there are. */
int gn_toasts_current(gn_toasts *toasts, gn_error texts[GN_MAX_TOASTS]);
