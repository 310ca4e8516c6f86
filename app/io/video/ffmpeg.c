#include "io/video/ffmpeg.h"

#include "core/threads.h"

enum { BUFFER_SIZE = 1 << 16, MAX_THREADS = 8 };

AVIOContext *gn_av_io_create(gn_av_stream stream, gn_error *error) {
    uint8_t *buffer = av_malloc(BUFFER_SIZE);
    AVIOContext *io = buffer ? avio_alloc_context(buffer, BUFFER_SIZE, stream.write != NULL, stream.context,
                                                  stream.read, stream.write, stream.seek)
                             : NULL;
    if (!io) {
        av_free(buffer);
        gn_error_set(error, "out of memory");
    }
    return io;
}

void gn_av_io_destroy(AVIOContext **io) {
    if (*io)
        av_free((*io)->buffer);
    avio_context_free(io);
}

bool gn_av_check(int status, const char *what, gn_error *error) {
    return status >= 0 || gn_fail(error, "%s: %s", what, av_err2str(status));
}

int gn_av_thread_count(void) {
    return av_clip(gn_usable_cores() / 2, 1, MAX_THREADS);
}

void gn_av_silence_log(void) {
    av_log_set_level(AV_LOG_QUIET);
}
