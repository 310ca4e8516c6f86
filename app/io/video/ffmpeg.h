/* What the video reader and writer share. FFmpeg is given open files, never a name, so that no file name is
 * taken for a URL or a pattern. Use each AVIOContext from one thread at a time. */
#pragma once

#include <libavformat/avformat.h>

#include "core/error.h"

/* FFmpeg 7 made the write callback's buffer const. */
#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t *gn_av_write_buffer;
#else
typedef uint8_t *gn_av_write_buffer;
#endif

/* Callbacks for FFmpeg's input or output. Set either `read` or `write`. `seek` may be NULL. */
typedef struct {
    void *context;
    int (*read)(void *context, uint8_t *buffer, int size);
    int (*write)(void *context, gn_av_write_buffer buffer, int size);
    int64_t (*seek)(void *context, int64_t offset, int whence);
} gn_av_stream;

/* Returns a buffered context, or NULL on failure. The stream's `context` is borrowed until
 * gn_av_io_destroy. */
AVIOContext *gn_av_io_create(gn_av_stream stream, gn_error *error);
void gn_av_io_destroy(AVIOContext **io);

/* Returns whether an FFmpeg status is a success. If it is not, the error reads "what: FFmpeg's cause". */
bool gn_av_check(int status, const char *what, gn_error *error);

/* Returns the number of threads for a video decoder or encoder: half the cores, from 1 to 8. The decoder,
 * encoder and renderer share the cores, so more threads would only contend, and each holds frames. */
int gn_av_thread_count(void);

/* Turns FFmpeg's log off. The whole process shares that log, so only a program's main function should call
 * this. */
void gn_av_silence_log(void);
