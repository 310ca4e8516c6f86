#include "io/v4l2/stream.h"

#include <errno.h>
#include <poll.h>
#include <sys/mman.h>

#include "core/clock.h"

enum { BUFFER_COUNT = 2 }; /* One buffer fills while the other is decoded. More would add lag. */
static const double ERROR_PAUSE_S = 0.01;

static bool request(const gn_v4l2_stream *stream, unsigned long code, void *argument, const char *action,
                    gn_error *error) {
    return gn_v4l2_request(stream->device, code, argument) ||
           gn_v4l2_fail(stream->device, errno, action, error);
}

static struct v4l2_buffer buffer_at(uint32_t index) {
    return (struct v4l2_buffer){
        .index = index, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_MMAP};
}

static bool set_format(gn_v4l2_stream *stream, const gn_v4l2_mode *mode, gn_error *error) {
    struct v4l2_format format = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                 .fmt.pix = {.width = (uint32_t)mode->width,
                                             .height = (uint32_t)mode->height,
                                             .pixelformat = mode->code,
                                             .field = V4L2_FIELD_NONE,
                                             .priv = V4L2_PIX_FMT_PRIV_MAGIC}};
    if (!request(stream, VIDIOC_S_FMT, &format, "set the camera's format", error))
        return false;
    stream->picture = format.fmt.pix;
    stream->mode = (gn_v4l2_mode){.code = format.fmt.pix.pixelformat,
                                  .width = (int)format.fmt.pix.width,
                                  .height = (int)format.fmt.pix.height};
    return gn_v4l2_format_of(stream->mode.code) ||
           gn_fail(error, "%s: the camera offers %s, but gives %s", stream->device->path.text,
                   gn_fourcc_of(mode->code).text, gn_fourcc_of(stream->mode.code).text);
}

/* A camera whose rate cannot be set keeps its own. */
static void set_rate(gn_v4l2_stream *stream, double frames_per_s) {
    struct v4l2_streamparm rate = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    struct v4l2_fract *interval = &rate.parm.capture.timeperframe;
    *interval = (struct v4l2_fract){.numerator = 1, .denominator = (uint32_t)lround(frames_per_s)};
    gn_v4l2_request(stream->device, VIDIOC_S_PARM, &rate);
    if (gn_v4l2_request(stream->device, VIDIOC_G_PARM, &rate) && interval->numerator)
        stream->mode.frames_per_s = (double)interval->denominator / interval->numerator;
}

/* A driver may grant more buffers than were asked for, and may then need them all to start. */
static bool map_buffers(gn_v4l2_stream *stream, gn_error *error) {
    const char *const action = "get the camera's buffers";
    struct v4l2_requestbuffers granted = {
        .count = BUFFER_COUNT, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_MMAP};
    if (!request(stream, VIDIOC_REQBUFS, &granted, action, error))
        return false;
    for (uint32_t i = 0; i < granted.count && i < VIDEO_MAX_FRAME; i++) {
        struct v4l2_buffer buffer = buffer_at(i);
        if (!request(stream, VIDIOC_QUERYBUF, &buffer, action, error))
            return false;
        void *bytes = mmap(NULL, buffer.length, PROT_READ | PROT_WRITE, MAP_SHARED,
                           stream->device->descriptor, buffer.m.offset);
        if (bytes == MAP_FAILED)
            return gn_v4l2_fail(stream->device, errno, action, error);
        stream->buffers[i].bytes = bytes;
        stream->buffers[i].size = buffer.length;
        stream->buffer_count++;
        if (!request(stream, VIDIOC_QBUF, &buffer, action, error))
            return false;
    }
    return true;
}

bool gn_v4l2_stream_start(gn_v4l2_stream *stream, const gn_v4l2 *device, const gn_v4l2_mode *mode,
                          gn_error *error) {
    *stream = (gn_v4l2_stream){.device = device};
    if (!set_format(stream, mode, error))
        return false;
    set_rate(stream, mode->frames_per_s);
    return map_buffers(stream, error) &&
           request(stream, VIDIOC_STREAMON, &(int){V4L2_BUF_TYPE_VIDEO_CAPTURE}, "start the camera", error);
}

void gn_v4l2_stream_stop(gn_v4l2_stream *stream) {
    if (stream->buffer_count)
        gn_v4l2_request(stream->device, VIDIOC_STREAMOFF, &(int){V4L2_BUF_TYPE_VIDEO_CAPTURE});
    for (uint32_t i = 0; i < stream->buffer_count; i++)
        munmap(stream->buffers[i].bytes, stream->buffers[i].size);
    stream->buffer_count = 0;
}

/* The dequeue tells more than the poll, so it is tried whatever that returns. */
bool gn_v4l2_stream_take(gn_v4l2_stream *stream, double timeout_s, gn_v4l2_buffer *buffer, gn_error *error) {
    struct pollfd wait = {.fd = stream->device->descriptor, .events = POLLIN};
    struct v4l2_buffer filled = buffer_at(0);
    *buffer = (gn_v4l2_buffer){0};
    poll(&wait, 1, (int)(1e3 * timeout_s));
    if (!gn_v4l2_request(stream->device, VIDIOC_DQBUF, &filled)) {
        /* EIO may stand for a passing fault, such as the loss of a signal. */
        if (errno != EAGAIN && errno != EIO)
            return gn_v4l2_fail(stream->device, errno, "read the camera", error);
        gn_sleep_s(wait.revents ? ERROR_PAUSE_S : 0);
        return true;
    }
    if (filled.index >= stream->buffer_count)
        return gn_v4l2_fail(stream->device, EINVAL, "read the camera", error);
    const bool is_stamped =
        (filled.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) == V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
    *buffer = (gn_v4l2_buffer){
        .bytes = stream->buffers[filled.index].bytes,
        .size = FFMIN(filled.bytesused, stream->buffers[filled.index].size),
        .is_broken = filled.flags & V4L2_BUF_FLAG_ERROR,
        .stamp_s = is_stamped ? (double)filled.timestamp.tv_sec + 1e-6 * (double)filled.timestamp.tv_usec : 0,
        .index = filled.index};
    return true;
}

bool gn_v4l2_stream_give_back(gn_v4l2_stream *stream, const gn_v4l2_buffer *buffer, gn_error *error) {
    struct v4l2_buffer empty = buffer_at(buffer->index);
    return request(stream, VIDIOC_QBUF, &empty, "read the camera", error);
}
