/* What Gnomon's binary formats share: eight bytes that name the format, a 32-bit version, the content, and
 * the XXH3 hash of all before it. They are little-endian. */
#pragma once

#include <stdio.h>

#include "io/file.h"

enum { GN_MAGIC_SIZE = 8 };

typedef struct {
    const char *magic;
    uint32_t version;             /* the newest */
    const char *program, *remedy; /* that writes it; how to make it anew */
} gn_sealed_format;

/* Atomic. The stream is in memory and remembers a failure, so `put` need not check it. */
bool gn_sealed_write(const char *path, const gn_sealed_format *format,
                     void (*put)(FILE *out, const void *content), const void *content, gn_error *error);

typedef struct {
    const char *at;
    size_t left;
} gn_cursor;

/* Checks all but the content, which it points to. The hash catches accidents, not a wrongly made file. */
bool gn_sealed_open(const gn_bytes *file, const gn_sealed_format *format, gn_cursor *content,
                    gn_error *error);

/* Returns false, and takes nothing, if too little is left. */
bool gn_cursor_take(gn_cursor *in, void *out, size_t size);
