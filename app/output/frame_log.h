/* The --log file: one line of JSON for each frame (docs/formats.md). */
#pragma once

#include "io/file.h"
#include "light/observe/observation.h"

typedef struct {
    const gn_frame *frame;
    const gn_observation *observation;
    float render_ms, total_ms;
} gn_log_entry;

/* Writes the whole line at once, unbuffered, so that a reader can follow the file. */
bool gn_frame_log_write(gn_output *log, const gn_log_entry *entry, gn_error *error);
