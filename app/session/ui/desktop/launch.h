/* Hands files to the user's other programs. Thread-safe. */
#pragma once

#include "core/error.h"

/* Opens a file or a folder in the user's viewer, and returns at once. The viewer may outlive the program.
 * Fails if the path does not exist or xdg-open cannot be run, but cannot tell whether that finds a viewer. */
bool gn_desktop_show(const char *path, gn_error *error);
