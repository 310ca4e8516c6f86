#include "io/map/cursor.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Returns the number of bytes read from the cursor's position, which does not move, or 0 on failure. */
static size_t read_some(gn_cursor *cursor, void *data, size_t size) {
    ssize_t got = 0;
    if (cursor->position < cursor->size)
        got = TEMP_FAILURE_RETRY(pread(cursor->descriptor, data, size, (off_t)cursor->position));
    if (got < 0)
        cursor->system_error = errno;
    cursor->ran_out |= got == 0;
    return got > 0 ? (size_t)got : 0;
}

/* Works like read_some, but refills the buffer only if the position lies outside it. */
static size_t copy_some(gn_cursor *cursor, void *data, size_t size) {
    if (cursor->position - cursor->buffer_start >= cursor->buffered) {
        cursor->buffer_start = cursor->position;
        cursor->buffered = read_some(cursor, cursor->buffer, sizeof cursor->buffer);
    }
    const size_t offset = cursor->position - cursor->buffer_start, left = cursor->buffered - offset,
                 count = size < left ? size : left;
    memcpy(data, cursor->buffer + offset, count);
    return count;
}

bool gn_cursor_read(gn_cursor *cursor, void *data, size_t size) {
    for (uint8_t *to = data; size;) {
        const size_t got =
            size < sizeof cursor->buffer ? copy_some(cursor, to, size) : read_some(cursor, to, size);
        if (!got)
            return false;
        cursor->position += got;
        to += got;
        size -= got;
    }
    return true;
}

void gn_cursor_explain(const gn_cursor *cursor, const char *part, gn_error *error) {
    if (cursor->system_error)
        gn_error_set(error, "cannot read: %s", strerror(cursor->system_error));
    else if (cursor->ran_out)
        gn_error_set(error, "the file is truncated in its %s; copy or save it again", part);
    else
        gn_error_set(error, "the file is damaged in its %s", part);
}
