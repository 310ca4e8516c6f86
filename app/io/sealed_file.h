/* The container that Gnomon's binary formats share: eight bytes that name the format, a 32-bit version, the
 * content, and the 64-bit XXH3 hash of all the bytes before the hash. Numbers are little-endian.
 * Thread-safe. */
#pragma once

#include <stdio.h>

#include "io/file.h"

enum { GN_MAGIC_SIZE = 8 };

typedef struct {
    const char *magic; /* The GN_MAGIC_SIZE bytes that name the format. */
    uint32_t version;  /* Version that is written, and the newest that is read. */
    /* For messages: the program that writes the format, and advice on making the file again. */
    const char *program, *remedy;
} gn_sealed_format;

/* Writes a file atomically, calling `put` to write the content. The stream is in memory and remembers a
 * failure, so `put` need not check for one. */
bool gn_sealed_write(const char *path, const gn_sealed_format *format,
                     void (*put)(FILE *out, const void *content), const void *content, gn_error *error);

/* A read position in borrowed bytes, and the number of bytes after it. */
typedef struct {
    const char *at;
    size_t left;
} gn_cursor;

/* Checks the magic, version and hash, and points `content` into `file`. The hash catches only accidents, so
 * the caller must still validate the content. */
bool gn_sealed_open(const gn_bytes *file, const gn_sealed_format *format, gn_cursor *content,
                    gn_error *error);

/* Copies the next `size` bytes and moves past them. Returns false, and takes nothing, if too few are left. */
bool gn_cursor_take(gn_cursor *in, void *out, size_t size);
