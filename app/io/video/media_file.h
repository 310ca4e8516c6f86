/* A video file's container, open for reading. Use it from one thread at a time, and do not move it. */
#pragma once

#include "io/video/ffmpeg.h"

/* Zeroed, it is closed. */
typedef struct {
    AVFormatContext *container;
    AVIOContext *io;
    bool is_open;
    int descriptor;
    size_t size;
} gn_media_file;

/* Close it whether or not this succeeds. */
bool gn_media_file_open(gn_media_file *file, const char *path, gn_error *error);
void gn_media_file_close(gn_media_file *file);

/* Spares the container from reading any other stream. */
void gn_media_file_choose(const gn_media_file *file, const AVStream *stream);

/* The chosen stream's next packet. Returns FFmpeg's status. */
int gn_media_file_read(const gn_media_file *file, AVPacket *packet);
