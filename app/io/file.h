/* Reading whole files, and writing them so that a failure never harms what was there. */
#pragma once

#include <stdint.h>

#include "io/path.h"

/* Owned bytes, always followed by a NUL that `size` does not count. Free `data`. */
typedef struct {
    char *data;
    size_t size;
} gn_bytes;

#define GN_MEGABYTES(count) ((size_t)(count) << 20)

/* Opens a regular file for reading, and returns its descriptor or -1. `size` may be NULL. */
int gn_file_open(const char *path, size_t *size, gn_error *error);

/* Fails as reading it would. */
bool gn_file_check(const char *path, gn_error *error);

bool gn_file_read(const char *path, size_t max_size, gn_bytes *bytes, gn_error *error);

/* The same without a copy, and without the NUL: the pages are read when they are touched. Only for a file
 * that is replaced whole if at all, since one that shrinks under a mapping kills the program. */
bool gn_file_map(const char *path, gn_bytes *mapping, gn_error *error);

/* These do nothing to a zeroed mapping. Resting gives its memory back until it is touched again. */
void gn_file_rest(const gn_bytes *mapping);
void gn_file_unmap(gn_bytes *mapping);

/* Whether the file can be read and opens with these bytes (at most 64). */
bool gn_file_starts_with(const char *path, const void *prefix, size_t size);

/* A file being written with no name, so that a crash leaves nothing behind, or else under a temporary one.
 * Devices and pipes are written in place. */
typedef struct {
    int descriptor;
    gn_path path, target; /* as the user named it; behind any link, and empty once it is in place */
    gn_path temporary;    /* empty unless it has such a name */
} gn_output;

bool gn_output_open(gn_output *output, const char *path, gn_error *error);
bool gn_output_write(gn_output *output, const void *data, size_t size, gn_error *error);

/* Moves the file to its real name. It stays open, for files that must be readable as they grow. */
bool gn_output_publish(gn_output *output, gn_error *error);

/* Removes the file unless it was published. */
void gn_output_close(gn_output *output);

/* Fails as writing to `path` would, so that long work can be refused before it starts. */
bool gn_output_check(const char *path, gn_error *error);

/* Atomic: readers see the old content or the new. */
bool gn_file_write(const char *path, const void *data, size_t size, gn_error *error);
