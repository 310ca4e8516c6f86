#include "session/ui/toolkit/toasts.h"

#include <string.h>

#include "core/clock.h"

/* A toast shows for a minimum time, plus the time that it takes to read. */
static const double MIN_DURATION_S = 2.5, LETTERS_PER_S = 25;

void gn_toasts_init(gn_toasts *toasts, gn_listener forward) {
    *toasts = (gn_toasts){.forward = forward};
    pthread_mutex_init(&toasts->mutex, NULL);
}

void gn_toasts_free(gn_toasts *toasts) {
    pthread_mutex_destroy(&toasts->mutex);
}

static void add(void *context, const char *message) {
    gn_toasts *toasts = context;
    pthread_mutex_lock(&toasts->mutex);
    memmove(toasts->items, toasts->items + 1, (GN_MAX_TOASTS - 1) * sizeof *toasts->items);
    gn_error_set(&toasts->items[GN_MAX_TOASTS - 1].text, "%s", message);
    toasts->items[GN_MAX_TOASTS - 1].until_s =
        gn_now_s() + MIN_DURATION_S + (double)strlen(message) / LETTERS_PER_S;
    pthread_mutex_unlock(&toasts->mutex);
    gn_tell(toasts->forward, "%s", message);
}

gn_listener gn_toasts_listener(gn_toasts *toasts) {
    return (gn_listener){.on_message = add, .context = toasts};
}

int gn_toasts_current(gn_toasts *toasts, gn_error texts[GN_MAX_TOASTS]) {
    int count = 0;
    pthread_mutex_lock(&toasts->mutex);
    for (int i = 0; i < GN_MAX_TOASTS; i++)
        if (toasts->items[i].until_s > gn_now_s())
            texts[count++] = toasts->items[i].text;
    pthread_mutex_unlock(&toasts->mutex);
    return count;
}
