/* Streams buffers from a V4L2 camera through memory that is mapped from its driver. Use a stream from one
 * thread at a time. */
#pragma once

#include "io/v4l2/formats.h"

/* A zeroed stream is stopped. Others may read `mode` and `picture`, which are what the driver granted. */
typedef struct {
    const gn_v4l2 *device;
    gn_v4l2_mode mode;
    struct v4l2_pix_format picture;
    struct {
        void *bytes;
        size_t size;
    } buffers[VIDEO_MAX_FRAME];
    uint32_t buffer_count;
} gn_v4l2_stream;

/* A buffer that the driver has filled. */
typedef struct {
    const uint8_t *bytes; /* This is NULL if none came in time. */
    size_t size;
    bool is_broken; /* The driver knows that some of it was lost. */
    double stamp_s; /* The time of capture on gn_now_s's clock, or 0 if the driver does not give that. */
    uint32_t index;
} gn_v4l2_buffer;

/* Starts streaming in a mode from gn_v4l2_choose_mode, as near to its rate as the camera comes. The device is
 * borrowed until the stream stops, and the caller stops it even after failure. */
bool gn_v4l2_stream_start(gn_v4l2_stream *stream, const gn_v4l2 *device, const gn_v4l2_mode *mode,
                          gn_error *error);
void gn_v4l2_stream_stop(gn_v4l2_stream *stream);

/* Waits up to `timeout_s` for a buffer, which the caller then gives back. */
bool gn_v4l2_stream_take(gn_v4l2_stream *stream, double timeout_s, gn_v4l2_buffer *buffer, gn_error *error);
bool gn_v4l2_stream_give_back(gn_v4l2_stream *stream, const gn_v4l2_buffer *buffer, gn_error *error);
