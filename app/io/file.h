/* Reads whole files, and writes them so that a failure never harms what was there. Every error message names
 * the file. The functions are thread-safe; use a gn_output from one thread at a time. */
#pragma once

#include <stdint.h>

#include "io/path.h"

/* Owned bytes, followed by a NUL that `size` does not count. The owner frees `data` with free(). */
typedef struct {
    char *data;
    size_t size;
} gn_bytes;

#define GN_MEGABYTES(count) ((size_t)(count) << 20)

/* Opens a regular file for reading. Returns its descriptor, which the caller closes, or -1. `size` may be
 * NULL. */
int gn_file_open(const char *path, size_t *size, gn_error *error);

/* Checks that a file can be opened for reading, and fails with gn_file_open's message if not. */
bool gn_file_check(const char *path, gn_error *error);

/* Reads a whole file of up to `max_size` bytes. Failure leaves `bytes` zeroed. */
bool gn_file_read(const char *path, size_t max_size, gn_bytes *bytes, gn_error *error);

/* Maps a whole file read-only, with no NUL after it. The caller releases it with gn_file_unmap. Use it only
 * for a file that is replaced whole if at all, since one that shrinks under a mapping kills the program. */
bool gn_file_map(const char *path, gn_bytes *mapping, gn_error *error);

/* Gives a mapping's memory back to the system until it is next read. Does nothing to a zeroed mapping. */
void gn_file_drop_pages(const gn_bytes *mapping);

/* Releases and zeroes a mapping. Does nothing to a zeroed mapping. */
void gn_file_unmap(gn_bytes *mapping);

/* Returns whether the file can be read and starts with these bytes, of which there are at most 64. */
bool gn_file_starts_with(const char *path, const void *prefix, size_t size);

/* A file that is being written. It has no name until it is published, so that a crash leaves nothing behind.
 * Where the system cannot do that, it has a temporary name. Devices and pipes are written in place, and a
 * signal that the thread handles ends a wait for a pipe's reader with an error. */
typedef struct {
    int descriptor;    /* Open descriptor, or -1. */
    gn_path path;      /* Name that the user gave, for messages. */
    gn_path target;    /* Destination with links resolved. It is empty once the file is in place. */
    gn_path temporary; /* Temporary name, or empty if the file has none. */
} gn_output;

/* Starts a file that will replace `path`. Closing the output is safe even after failure. */
bool gn_output_open(gn_output *output, const char *path, gn_error *error);
bool gn_output_write(gn_output *output, const void *data, size_t size, gn_error *error);

/* Flushes the file to disk and moves it to its real name. It stays open, for files that must be readable as
 * they grow. */
bool gn_output_publish(gn_output *output, gn_error *error);

/* Closes the file, and removes it unless it was published. */
void gn_output_close(gn_output *output);

/* Checks that `path` can be written, so that long work can be refused before it starts. */
bool gn_output_check(const char *path, gn_error *error);

/* Writes a whole file atomically: readers see the old content or the new. */
bool gn_file_write(const char *path, const void *data, size_t size, gn_error *error);

/* Removes the temporary files of all the process's unpublished outputs. Call it only just before the process
 * ends without closing them. */
void gn_output_abandon_all(void);
