/* What the video reader and writer share. FFmpeg gets our own open files, never a name, so that no
 * file name is taken for a URL or a pattern. */
#pragma once

#include <libavformat/avformat.h>

#include "core/error.h"

/* FFmpeg 7 made the write callback's buffer const. */
#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t *gn_av_write_buffer;
#else
typedef uint8_t *gn_av_write_buffer;
#endif

/* Give `read` or `write`. `seek` may be NULL. */
typedef struct {
    void *context;
    int (*read)(void *context, uint8_t *buffer, int size);
    int (*write)(void *context, gn_av_write_buffer buffer, int size);
    int64_t (*seek)(void *context, int64_t offset, int whence);
} gn_av_stream;

AVIOContext *gn_av_io_create(gn_av_stream stream, gn_error *error);
void gn_av_io_destroy(AVIOContext **io);

/* Whether an FFmpeg status is a success. If not, the error reads "what: FFmpeg's cause". */
bool gn_av_check(int status, const char *what, gn_error *error);

/* For a video decoder or encoder, which shares the cores with the other and with the renderer. More would
 * only wake one another, and each holds frames. */
int gn_av_thread_count(void);

/* FFmpeg's log is one for the whole process, so only a program's main function should call this. */
void gn_av_silence_log(void);
