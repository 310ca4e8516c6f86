#include "camera/capture/webcam.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "camera/capture/camera_lock.h"
#include "camera/capture/video_picture.h"
#include "io/v4l2/stream.h"
#include "io/video/mjpeg.h"

static const double FRAMES_PER_S = 30, SLOW_FRAMES_PER_S = 24, POLL_S = 0.1;

typedef struct {
    gn_v4l2_mode wanted, used;
    gn_v4l2 device;
    gn_v4l2_stream stream;
    AVFrame *view; /* It describes an uncompressed buffer. */
    gn_video_converter converter;
    int width,
        height; /* Every picture has the size of the first, which a JPEG need not share with its mode. */
    gn_arrivals arrivals;
    gn_camera_lock lock;
} webcam;

static double interval_s_of(const webcam *own) {
    return 1 / (own->stream.mode.frames_per_s >= 1 ? own->stream.mode.frames_per_s : FRAMES_PER_S);
}

static bool decode(webcam *own, const gn_v4l2_buffer *buffer, gn_image *image) {
    if (gn_v4l2_format_of(own->stream.mode.code)->layout == AV_PIX_FMT_NONE)
        return gn_mjpeg_decode(buffer->bytes, buffer->size, image);
    return gn_v4l2_view(&own->stream.picture, buffer->bytes, buffer->size, own->view) &&
           gn_video_convert(&own->converter, own->view, 0, image, NULL);
}

static gn_arrival receive(void *camera, gn_frame *frame, gn_error *error) {
    webcam *own = camera;
    gn_v4l2_buffer buffer;
    if (!gn_v4l2_stream_take(&own->stream, POLL_S, &buffer, error))
        return GN_ARRIVAL_FAILED;
    if (!buffer.bytes)
        return GN_ARRIVED_NOTHING;
    const bool is_whole =
        !buffer.is_broken && decode(own, &buffer, &frame->image) &&
        (!own->width || (frame->image.width == own->width && frame->image.height == own->height));
    frame->captured_s = buffer.stamp_s;
    return !gn_v4l2_stream_give_back(&own->stream, &buffer, error) ? GN_ARRIVAL_FAILED
           : is_whole                                              ? GN_ARRIVED_WHOLE
                                                                   : GN_ARRIVED_BROKEN;
}

static void disconnect(webcam *own) {
    gn_camera_lock_release(&own->lock);
    gn_v4l2_stream_stop(&own->stream);
    gn_v4l2_close(&own->device);
    gn_video_converter_free(&own->converter);
}

static bool start(webcam *own, gn_error *error) {
    gn_v4l2_mode mode = own->used;
    mode.frames_per_s = FRAMES_PER_S;
    if (!gn_v4l2_stream_start(&own->stream, &own->device, &mode, error))
        return false;
    own->lock = (gn_camera_lock){
        .device = &own->device, .listener = own->arrivals.listener, .interval_s = interval_s_of(own)};
    return true;
}

static bool check_role(const gn_v4l2 *device, gn_error *error) {
    return device->role != GN_NODE_OTHER ||
           gn_fail(error, "%s: not a camera that streams video; gnomon --check lists those that are",
                   device->path.text);
}

/* What a node claims proves nothing, so it counts as a camera only once it has sent a whole frame. */
static bool try_device(webcam *own, gn_frame *first, gn_error *error) {
    return check_role(&own->device, error) &&
           gn_v4l2_choose_mode(&own->device, &own->wanted, &own->used, error) && start(own, error) &&
           gn_arrivals_read(&own->arrivals, receive, own, first, error) == GN_READ_FRAME;
}

static bool open_named(gn_v4l2 *device, const char *input, gn_error *error) {
    gn_path path;
    return gn_path_set(&path, error, "%s%s", input[strspn(input, "0123456789")] ? "" : "/dev/video", input) &&
           gn_v4l2_open(device, path.text, error);
}

/* A search through the nodes in order of their numbers. */
typedef struct {
    int number;
    gn_error trouble; /* Why the first camera that was passed over cannot be used, or empty. */
    bool has_bare_sensor;
} search;

static void note_trouble(search *nodes, const gn_error *cause) {
    if (!nodes->trouble.message[0])
        nodes->trouble = *cause;
}

/* Opens the next colour camera. If none is left, it fails with the most useful cause that it has met. */
static bool open_next(search *nodes, gn_v4l2 *device, gn_error *error) {
    while (nodes->number < GN_V4L2_NODES) {
        gn_error cause;
        if (!gn_v4l2_open_number(device, nodes->number++, &cause))
            note_trouble(nodes, &cause);
        else if (gn_v4l2_is_colour_camera(device))
            return true;
        nodes->has_bare_sensor |= device->role == GN_NODE_BARE_SENSOR;
        gn_v4l2_close(device);
    }
    if (nodes->trouble.message[0])
        return gn_fail(error, "%s", nodes->trouble.message);
    return gn_fail(error,
                   "found no webcam among /dev/video*%s; plug one in, or give a video or a photo in its "
                   "place; gnomon --demo needs neither",
                   nodes->has_bare_sensor ? ", only a bare sensor that needs libcamera and v4l2-relayd" : "");
}

static bool try_each_device(webcam *own, gn_frame *first, gn_error *error) {
    search nodes = {0};
    while (open_next(&nodes, &own->device, error)) {
        gn_error cause;
        if (try_device(own, first, &cause)) {
            if (nodes.trouble.message[0])
                gn_tell(own->arrivals.listener, "%s. Using %s (%s) instead", nodes.trouble.message,
                        own->device.path.text, own->device.identity.card);
            return true;
        }
        if (!gn_progress_report(own->arrivals.progress, 0))
            return gn_fail(error, "%s", cause.message);
        note_trouble(&nodes, &cause);
        disconnect(own);
    }
    return false;
}

bool gn_webcam_name(const char *input, char name[GN_CAMERA_NAME_SIZE], gn_error *error) {
    gn_v4l2 device = {.descriptor = -1};
    const bool ok = (input ? open_named(&device, input, error) : open_next(&(search){0}, &device, error)) &&
                    check_role(&device, error);
    snprintf(name, GN_CAMERA_NAME_SIZE, "%s", device.identity.card);
    gn_v4l2_close(&device);
    return ok;
}

static void close_webcam(void *camera) {
    webcam *own = camera;
    gn_arrivals_tell_summary(&own->arrivals);
    disconnect(own);
    av_frame_free(&own->view);
    free(own);
}

static void describe(const webcam *own, gn_source *source) {
    const gn_v4l2_mode *wanted = &own->wanted;
    source->interval_s = interval_s_of(own);
    snprintf(source->model, sizeof source->model, "%s", own->device.identity.card);
    snprintf(source->device, sizeof source->device, "%.*s", (int)sizeof source->device - 1,
             own->device.path.text);
    snprintf(source->format, sizeof source->format, "%s", gn_fourcc_of(own->stream.mode.code).text);
    if (own->width != wanted->width || own->height != wanted->height ||
        source->interval_s * SLOW_FRAMES_PER_S > 1)
        gn_tell(own->arrivals.listener,
                "%s: asked for %d x %d; the camera gives %s at %d x %d and %.0f frames a second",
                source->device, wanted->width, wanted->height, source->format, own->width, own->height,
                1 / source->interval_s);
}

static void *open_webcam(const gn_capture_options *options, gn_progress progress, gn_source *source,
                         gn_frame *first, gn_error *error) {
    webcam *own = gn_alloc(1, sizeof *own, error);
    if (!own)
        return NULL;
    own->device.descriptor = -1;
    own->arrivals =
        (gn_arrivals){.name = own->device.path.text, .listener = options->listener, .progress = progress};
    own->wanted = (gn_v4l2_mode){.width = options->width ? options->width : GN_WEBCAM_WIDTH,
                                 .height = options->height ? options->height : GN_WEBCAM_HEIGHT,
                                 .frames_per_s = FRAMES_PER_S};
    if (!((own->view = av_frame_alloc()) || gn_fail(error, "out of memory")) ||
        !(options->input ? open_named(&own->device, options->input, error) && try_device(own, first, error)
                         : try_each_device(own, first, error))) {
        close_webcam(own);
        return NULL;
    }
    own->width = first->image.width;
    own->height = first->image.height;
    describe(own, source);
    return own;
}

static gn_read read_webcam(void *camera, gn_camera_settings settings, gn_frame *frame, gn_error *error) {
    webcam *own = camera;
    const gn_read status = gn_arrivals_read(&own->arrivals, receive, own, frame, error);
    if (status == GN_READ_FRAME)
        gn_camera_lock_follow(&own->lock, settings, frame);
    return status;
}

static bool offers_same_mode(const webcam *own) {
    gn_v4l2_mode mode;
    const gn_v4l2_mode *used = &own->used;
    return gn_v4l2_choose_mode(&own->device, &own->wanted, &mode, NULL) && mode.code == used->code &&
           mode.width == used->width && mode.height == used->height;
}

/* The camera may come back under another number, and another camera may have taken its own. An infrared
 * camera can share its card and bus, but not its mode. */
static bool reconnect(void *camera) {
    webcam *own = camera;
    disconnect(own);
    const gn_v4l2 lost = own->device;
    for (int number = 0; number < GN_V4L2_NODES; number++) {
        if (gn_v4l2_open_number(&own->device, number, NULL) && own->device.role == lost.role &&
            gn_v4l2_is_same_camera(&own->device.identity, &lost.identity) && offers_same_mode(own) &&
            start(own, NULL))
            return true;
        disconnect(own);
    }
    own->device = lost;
    return false;
}

const gn_live_camera_type gn_webcam = {open_webcam, close_webcam, read_webcam, reconnect};
