/* Shows a message in a window of its own, for a run that has no terminal. Call it on the main thread. */
#pragma once

#include <stdbool.h>

/* Returns when the user dismisses the message or `should_stop` returns true, and at once if no window can be
 * opened. */
void gn_dialog_show(const char *message, bool (*should_stop)(void));
