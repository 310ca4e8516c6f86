#include "io/photo/tiff_stream.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static tmsize_t read_bytes(thandle_t handle, void *bytes, tmsize_t count) {
    gn_tiff_stream *stream = handle;
    const uint64_t left = stream->offset < stream->size ? stream->size - stream->offset : 0;
    if ((uint64_t)count > left) {
        stream->has_hit_end = true;
        count = (tmsize_t)left;
    }
    if (count)
        memcpy(bytes, stream->content + stream->offset, (size_t)count);
    stream->offset += (uint64_t)count;
    return count;
}

static tmsize_t write_bytes(thandle_t handle, void *bytes, tmsize_t count) {
    gn_tiff_stream *stream = handle;
    const uint64_t end = stream->offset + (uint64_t)count;
    if (end > stream->capacity) {
        uint8_t *grown = realloc(stream->written, 2 * end);
        if (!grown)
            return -1;
        stream->content = stream->written = grown;
        stream->capacity = 2 * end;
    }
    if (stream->offset > stream->size)
        memset(stream->written + stream->size, 0, stream->offset - stream->size);
    memcpy(stream->written + stream->offset, bytes, (size_t)count);
    stream->offset = end;
    stream->size = end > stream->size ? end : stream->size;
    return count;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    gn_tiff_stream *stream = handle;
    stream->offset = offset + (whence == SEEK_CUR ? stream->offset : whence == SEEK_END ? stream->size : 0);
    return stream->offset;
}

static toff_t size_of(thandle_t handle) {
    return ((const gn_tiff_stream *)handle)->size;
}

static int close_nothing(thandle_t handle) {
    (void)handle;
    return 0;
}

/* Returning 1 keeps the message from the library's global handler. */
static int stay_silent(TIFF *tiff, void *context, const char *module, const char *format, va_list arguments) {
    (void)tiff;
    (void)context;
    (void)module;
    (void)format;
    (void)arguments;
    return 1;
}

TIFF *gn_tiff_open(gn_tiff_stream *stream, const char *mode) {
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return NULL;
    TIFFOpenOptionsSetErrorHandlerExtR(options, stay_silent, NULL);
    TIFFOpenOptionsSetWarningHandlerExtR(options, stay_silent, NULL);
    TIFF *tiff = TIFFClientOpenExt("", mode, stream, read_bytes, write_bytes, seek, close_nothing, size_of,
                                   NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}
