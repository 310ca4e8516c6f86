/* A control for a value that Gnomon measures unless the user sets it. Use it on the main thread. */
#pragma once

#include <stdbool.h>

typedef struct {
    const char *label;
    float measured; /* This is shown while no value is given, and is where a given one starts. */
    float min, max; /* Both are positive. */
    int decimals;
    bool is_typed; /* The value is typed, and not dragged. */
} gn_override;

/* `given` is 0 while the value is measured. Returns whether the user changed it. */
bool gn_override_control(const gn_override *control, float *given);
