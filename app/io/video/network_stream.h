/* Reads the packets of a network camera: MJPEG over HTTP, or RTSP. This is the only place where FFmpeg is
 * given an address, and it may open no file and follow no playlist from there. Use a stream from one thread
 * at a time, and do not move it while it is open. */
#pragma once

#include "core/threads.h"
#include "io/path.h"
#include "io/video/ffmpeg.h"

/* A zeroed stream is closed. Others may read `video`. */
typedef struct {
    AVIOContext *http;
    AVFormatContext *container;
    AVStream *video;
    gn_progress progress;
    double deadline_s; /* The present wait ends then, on gn_now_s's clock. */
} gn_network_stream;

/* Fails, with an example, unless the address is of a kind that can be read. It uses no network. */
bool gn_stream_address_check(const char *url, gn_error *error);

/* Returns the address as messages may show it: without a name, a password or a query. */
gn_path gn_stream_address_shown(const char *url);

/* Connects within `timeout_s`. `progress` cancels this and every later wait. The message does not name the
 * address. The caller closes the stream even after failure. */
bool gn_network_stream_open(gn_network_stream *stream, const char *url, double timeout_s,
                            gn_progress progress, gn_error *error);
void gn_network_stream_close(gn_network_stream *stream);

/* Waits up to `timeout_s` for the video's next packet, which the caller unreferences. Returns FFmpeg's
 * status: AVERROR_EOF if the camera has ended the stream. After any failure the stream can only be closed. */
int gn_network_stream_read(gn_network_stream *stream, double timeout_s, AVPacket *packet, gn_error *error);
