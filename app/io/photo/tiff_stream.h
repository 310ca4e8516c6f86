/* Lets libtiff work on bytes in memory, without printing anything. Use a stream from one thread at a time. */
#pragma once

#include <stdbool.h>

#include <tiffio.h>

/* To read, set `content` and `size`. To write, zero the stream, and free `written` afterwards. */
typedef struct {
    const uint8_t *content; /* Borrowed bytes, or else the same as `written`. */
    uint8_t *written;
    uint64_t size, capacity, offset;
    bool has_hit_end; /* Whether a read has asked for bytes beyond the end. */
} gn_tiff_stream;

/* Takes the mode "r" or "w". Returns NULL on failure. The caller closes the result with TIFFClose. */
TIFF *gn_tiff_open(gn_tiff_stream *stream, const char *mode);
