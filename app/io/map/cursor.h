/* Reads an open file through a buffer, from a position of its own. Use a cursor from one thread at a time.
 * Several cursors may share a descriptor, so a copy of one can go to another thread. */
#pragma once

#include <stdint.h>

#include "core/error.h"

/* Set `descriptor`, which is borrowed, and `size`, and zero the rest. */
typedef struct {
    int descriptor;
    uint64_t size;     /* Length of the file in bytes. */
    uint64_t position; /* Offset of the next byte to read. The caller may change it. */
    bool ran_out;      /* A read has reached past the end of the file. */
    int system_error;  /* The errno of a read that failed, or 0. */

    /* The rest is private. */
    uint64_t buffer_start, buffered;
    uint8_t buffer[16384];
} gn_cursor;

/* Reads `size` bytes and moves past them. If there are fewer, reads those and returns false. */
bool gn_cursor_read(gn_cursor *cursor, void *data, size_t size);

/* Returns the next byte, or -1 if there is none. */
static inline int gn_cursor_byte(gn_cursor *cursor) {
    uint8_t byte;
    if (cursor->position - cursor->buffer_start < cursor->buffered)
        return cursor->buffer[cursor->position++ - cursor->buffer_start];
    return gn_cursor_read(cursor, &byte, 1) ? byte : -1;
}

/* Sets the message for a file that could not be decoded: it is unreadable or truncated if a read has failed,
 * and otherwise the named `part` of it is damaged. */
void gn_cursor_explain(const gn_cursor *cursor, const char *part, gn_error *error);

#define gn_cursor_fail(cursor, part, error) (gn_cursor_explain(cursor, part, error), gn_false())
