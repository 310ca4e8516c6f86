/* A message in a window of its own, for a run that has no terminal to show it. */
#pragma once

#include <stdbool.h>

/* Returns when it is dismissed or `should_stop` says so, and at once if no window can be opened. */
void gn_dialog_show(const char *message, bool (*should_stop)(void));
