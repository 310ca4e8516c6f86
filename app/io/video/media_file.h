/* Reads packets from a video file's container. Use a file from one thread at a time, and do not move the
 * struct while it is open, since FFmpeg holds its address. */
#pragma once

#include "io/video/ffmpeg.h"

/* A zeroed file is closed. */
typedef struct {
    AVFormatContext *container;
    AVIOContext *io;
    bool is_open;
    int descriptor;
    size_t size;
} gn_media_file;

/* Opens a file into a zeroed struct, and finds its streams. The caller closes it even after failure. */
bool gn_media_file_open(gn_media_file *file, const char *path, gn_error *error);
void gn_media_file_close(gn_media_file *file);

/* Starts again from the first byte, with new streams. It works even if the file has lost its name. */
bool gn_media_file_rewind(gn_media_file *file, gn_error *error);

/* Chooses the stream to read, and makes the container discard all others. */
void gn_media_file_choose(const gn_media_file *file, const AVStream *stream);

/* Reads the chosen stream's next packet, which the caller unreferences. Returns FFmpeg's status, which is
 * AVERROR_EOF at the end. */
int gn_media_file_read(const gn_media_file *file, AVPacket *packet);
