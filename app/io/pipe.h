/* Writes to a named pipe or to standard output without ever blocking on the reader. Bytes wait in a backlog
 * until the reader takes them. Use a pipe only on the thread that opened it. */
#pragma once

#include "core/error.h"

typedef struct gn_pipe gn_pipe;

/* Opens the named pipe at `name`, which needs no reader yet. If `descriptor` is not negative, that is used
 * instead, `name` serves only in messages, and the caller's descriptor stays open. From here on the calling
 * thread blocks SIGPIPE. Returns NULL on failure. */
gn_pipe *gn_pipe_open(const char *name, int descriptor, gn_error *error);

/* Drops the backlog. */
void gn_pipe_close(gn_pipe **pipe);

/* Adds bytes to the backlog. */
bool gn_pipe_put(gn_pipe *pipe, const void *data, size_t size, gn_error *error);

/* Sends the backlog, and waits at most `timeout_s` in all for the reader. Fails if the reader has left. */
bool gn_pipe_send(gn_pipe *pipe, double timeout_s, gn_error *error);

size_t gn_pipe_backlog(const gn_pipe *pipe);

/* Returns whether gn_pipe_send has found a reader. */
bool gn_pipe_has_reader(const gn_pipe *pipe);
