/* Starts other programs, never through a shell. Thread-safe. */
#pragma once

#include <sys/types.h>

#include "core/error.h"

/* Starts the program arguments[0], which is looked for on PATH unless it has a slash. A NULL ends the
 * arguments. Its standard output and error go to the two descriptors, or nowhere for -1. It inherits no other
 * open file and no blocked or ignored signal, and it leads a session and a process group of its own. Returns
 * its id, which the caller must pass to waitpid, or 0 on failure. */
pid_t gn_child_start(const char *const *arguments, int output, int errors, gn_error *error);
