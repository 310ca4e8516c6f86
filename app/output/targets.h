/* Reads the names of outputs: what kind of sink a name asks for, and which files it would write.
 * Thread-safe. */
#pragma once

#include "output/sink.h"

/* Finds the kind of sink that a value of --output names. Fails if it names none. */
bool gn_sink_kind_of(const char *target, gn_sink_kind *kind, gn_error *error);

/* Returns what messages call a sink. It is `target` itself, or a constant. */
const char *gn_sink_name(gn_sink_kind kind, const char *target);

/* Returns the descriptor that the target "-" stands for, or -1 for any other target. */
int gn_sink_descriptor(const gn_sink_request *request);

/* Writes a pattern's name for this number. In a pattern's last part, %04d or the like stands for the number
 * with leading zeros, and %d for the number alone, unless a letter or a digit follows. Any other percent sign
 * is itself. */
bool gn_numbered_name(const char *pattern, int64_t number, gn_path *path, gn_error *error);

/* Checks what can be checked of a request without opening it, so that long work can be refused at once. */
bool gn_sink_check(const gn_sink_request *request, gn_error *error);

/* Returns whether the sink would write over this file, under any of its names. It need not exist yet. */
bool gn_sink_would_write(const gn_sink_request *request, const char *path);

/* Returns whether any file that the sink would write exists already. */
bool gn_sink_would_replace(const gn_sink_request *request);

/* Returns whether two sinks would write the same file. */
bool gn_sinks_collide(const gn_sink_request *a, const gn_sink_request *b);
