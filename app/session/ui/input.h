/* Turns the mouse, the keyboard and dropped files into commands. Use it on the main thread. */
#pragma once

#include "session/ui/app/app.h"

/* `context` is the app. */
void gn_input_handle(void *context, const gn_event *event);

/* A binding is one line of the help. Its strings are static. */
typedef struct {
    const char *keys, *effect;
} gn_binding;

/* Returns a line of the help, or NULL past the last. */
const gn_binding *gn_input_binding(int index);
