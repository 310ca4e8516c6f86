/* Writes the --log file, which has one line of JSON for each frame (docs/formats.md). Write to a log from one
 * thread at a time. */
#pragma once

#include "io/file.h"
#include "light/observe/observation.h"

/* An entry holds what is logged of one frame. Its pointers are borrowed for the call. */
typedef struct {
    const gn_frame *frame;
    const gn_observation *observation;
    float render_ms; /* The time spent drawing. */
    float total_ms;  /* The time spent tracking, reading the light, drawing and recording. */
} gn_log_entry;

/* Writes the whole line at once, unbuffered, so that a reader can follow the file. */
bool gn_frame_log_write(gn_output *log, const gn_log_entry *entry, gn_error *error);
