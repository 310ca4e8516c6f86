/* A few background threads, each of which writes one frame's files at a time. Control them from one thread.
 */
#pragma once

#include "core/error.h"

typedef struct gn_frame_writers gn_frame_writers;

/* The functions run on the writers' threads. */
typedef struct {
    const void *context; /* It is borrowed, and must not change while the writers live. */
    size_t job_size;
    bool yields; /* The writers leave the processor to the rest of the program first. */
    /* This runs once, when the first job has come and before any is written. */
    bool (*begin)(const void *context, gn_error *error);
    bool (*write)(const void *context, const void *job, gn_error *error);
    void (*release)(void *job); /* This frees what a job owns, whether or not it was written. */
} gn_frame_writers_options;

gn_frame_writers *gn_frame_writers_start(const gn_frame_writers_options *options, gn_error *error);

/* Returns whether a job could be added without waiting. */
bool gn_frame_writers_have_room(gn_frame_writers *writers);

/* Copies a job, and takes over what it owns even on failure. Waits for room. Fails if an earlier job has. */
bool gn_frame_writers_add(gn_frame_writers *writers, void *job, gn_error *error);

/* Waits for all the jobs, and frees the writers. Fails if any job has. */
bool gn_frame_writers_finish(gn_frame_writers **writers, gn_error *error);
