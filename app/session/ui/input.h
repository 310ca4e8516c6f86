/* The mouse, the keyboard and dropped files. */
#pragma once

#include "session/ui/app.h"

void gn_input_attach(gn_app *app);

typedef struct {
    const char *keys, *effect;
} gn_binding;

/* For the help; NULL past the last. */
const gn_binding *gn_input_binding(int index);
