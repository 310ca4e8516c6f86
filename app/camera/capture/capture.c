#include "camera/capture/capture.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "camera/capture/network_camera.h"
#include "camera/capture/webcam.h"
#include "core/clock.h"
#include "core/frame_queue.h"
#include "core/threads.h"
#include "io/cv/images.h"
#include "io/image_file.h"
#include "io/video/network_stream.h"

enum { READ_AHEAD = 2 };
static const double RETRY_INTERVAL_S = 0.25;

struct gn_capture {
    gn_capture_options options; /* A copy of the options, without the borrowed strings. */
    gn_source source;
    const gn_live_camera_type *camera_type;
    void *camera;
    gn_video_file *video;
    gn_frame_queue *queue;
    gn_thread thread;
    atomic_bool locked, reconnecting, stopping;
    _Atomic float stops;
    bool must_seek; /* The thread starts by going to `place`. */
    gn_video_place place;
    gn_error failure; /* The cause of a failure. The thread writes it before it closes the queue. */
};

/* A camera has not come back until it has sent a frame, so one that keeps failing is announced only once. */
static bool wait_for_camera(gn_capture *capture, const gn_error *cause) {
    if (!atomic_exchange(&capture->reconnecting, true))
        gn_tell(capture->options.listener, "%s; waiting for it to come back%s", cause->message,
                capture->camera_type == &gn_webcam ? " on the same port" : "");
    do
        gn_sleep_s(RETRY_INTERVAL_S);
    while (!capture->stopping && !capture->camera_type->reconnect(capture->camera));
    return !capture->stopping;
}

static bool is_wanted(void *context, float fraction) {
    (void)fraction;
    const gn_capture *capture = context;
    return !capture->stopping;
}

static gn_read read_video(gn_capture *capture, gn_frame *frame, gn_error *error) {
    const gn_read sought = capture->must_seek ? gn_video_file_seek(capture->video, capture->place,
                                                                   (gn_progress){is_wanted, capture}, error)
                                              : GN_READ_FRAME;
    capture->must_seek = false;
    return sought == GN_READ_FRAME ? gn_video_file_read(capture->video, frame, error) : sought;
}

static gn_read read_source(gn_capture *capture, gn_frame *frame, gn_error *error) {
    if (capture->video)
        return read_video(capture, frame, error);
    if (!capture->camera)
        return GN_READ_END;
    return capture->camera_type->read(capture->camera, (gn_camera_settings){capture->locked, capture->stops},
                                      frame, error);
}

/* Queues the frame, and takes ownership of its pixels. Returns false when no more frames are wanted. */
static bool deliver(gn_capture *capture, gn_frame *frame) {
    /* Mirroring works in place, so it cannot fail. */
    gn_cv_orient(&frame->image, 0, capture->options.mirror, NULL);
    return gn_frame_queue_push(capture->queue, frame);
}

static void *run(void *argument) {
    gn_capture *capture = argument;
    for (bool running = true; running;) {
        gn_frame frame;
        gn_error error;
        gn_read status = read_source(capture, &frame, &error);
        if (status == GN_READ_FRAME) {
            capture->reconnecting = false;
            running = deliver(capture, &frame);
        } else if (capture->camera && capture->options.reconnect && !capture->stopping) {
            running = wait_for_camera(capture, &error);
        } else {
            if (status == GN_READ_FAILED)
                capture->failure = error;
            else if (capture->camera)
                gn_tell(capture->options.listener, "%s", error.message);
            running = false;
        }
    }
    gn_frame_queue_close(capture->queue);
    return NULL;
}

static bool is_device_number(const char *input) {
    return input[0] && !input[strspn(input, "0123456789")] && !gn_path_exists(input);
}

gn_source_kind gn_source_kind_of(const char *input) {
    struct stat status;
    if (!input || is_device_number(input) ||
        (stat(input, &status) == 0 ? S_ISCHR(status.st_mode) : strncmp(input, "/dev/v", 6) == 0))
        return GN_SOURCE_WEBCAM;
    return gn_is_photo_name(input) || (gn_starts_like_photo(input) && !gn_path_ends_with(input, ".mjpeg") &&
                                       !gn_path_ends_with(input, ".mjpg"))
               ? GN_SOURCE_PHOTO
               : GN_SOURCE_VIDEO;
}

bool gn_capture_camera_name(const char *input, char name[GN_CAMERA_NAME_SIZE], gn_error *error) {
    return gn_source_kind_of(input) == GN_SOURCE_WEBCAM
               ? gn_webcam_name(input, name, error)
               : gn_fail(error, "%s: not a webcam; name one as /dev/video2, or 2", input);
}

static bool open_camera(gn_capture *capture, const gn_capture_options *options, gn_frame *first,
                        gn_error *error) {
    capture->camera_type = gn_capture_uses_stream(options) ? &gn_network_camera : &gn_webcam;
    capture->camera = capture->camera_type->open(options, (gn_progress){is_wanted, capture}, &capture->source,
                                                 first, error);
    return capture->camera != NULL;
}

static bool open_video(gn_capture *capture, const gn_capture_options *options, gn_error *error) {
    if (!(capture->video = gn_video_file_open(options->input, options->loop, options->listener, error)))
        return false;
    if (options->keeps_yuv && !options->mirror)
        gn_video_file_keep_yuv(capture->video);
    capture->source.interval_s = gn_video_file_interval_s(capture->video);
    capture->source.duration_s = options->loop ? 0 : gn_video_file_duration_s(capture->video);
    capture->source.has_sound = !options->loop && gn_video_file_has_sound(capture->video);
    capture->source.facts.orientation = gn_video_file_orientation(capture->video);
    return true;
}

static bool open_photo(gn_capture *capture, const gn_capture_options *options, gn_frame *frame,
                       gn_error *error) {
    gn_photo photo;
    if (!gn_photo_read(options->input, (gn_photo_request){0}, options->listener, &photo, error))
        return false;
    frame->image = photo.image;
    capture->source.facts = photo.facts;
    return true;
}

static bool open_source(gn_capture *capture, const gn_capture_options *options, gn_frame *first,
                        gn_error *error) {
    gn_source_kind kind = gn_source_kind_of(options->input);
    capture->source = (gn_source){.kind = kind, .interval_s = 1.0 / 30};
    bool live = kind == GN_SOURCE_WEBCAM;
    if (!live && gn_stream_address_check(options->input, NULL) && !gn_path_exists(options->input))
        return gn_fail(
            error, "%s: there is no such file; gnomon takes a network camera's address only after --stream",
            gn_stream_address_shown(options->input).text);
    if (!(capture->queue = gn_frame_queue_create(live ? 1 : READ_AHEAD,
                                                 live ? GN_QUEUE_NEWEST_WINS : GN_QUEUE_WAIT, error)))
        return false;
    if (kind == GN_SOURCE_PHOTO)
        return open_photo(capture, options, first, error);
    return live ? open_camera(capture, options, first, error)
                : open_video(capture, options, error) && read_source(capture, first, error) == GN_READ_FRAME;
}

gn_capture *gn_capture_start(const gn_capture_options *options, gn_error *error) {
    gn_capture *capture = gn_alloc(1, sizeof *capture, error);
    if (!capture)
        return NULL;
    capture->options = *options;
    capture->options.input = capture->options.stream = NULL;
    gn_frame first = {0};
    if (open_source(capture, options, &first, error)) {
        capture->source.width = first.image.width;
        capture->source.height = first.image.height;
        capture->source.origin_s = capture->video ? gn_video_file_origin_s(capture->video) : 0;
        capture->source.pixel_aspect = capture->video ? gn_video_file_pixel_aspect(capture->video) : 0;
        if (options->mirror)
            capture->source.facts.orientation = gn_orientation_unmirrored(capture->source.facts.orientation);
        deliver(capture, &first);
        if (gn_thread_start(&capture->thread, run, capture, error))
            return capture;
    }
    gn_capture_stop(&capture);
    return NULL;
}

static void stop_reading(gn_capture *capture) {
    capture->stopping = true;
    if (capture->queue)
        gn_frame_queue_close(capture->queue);
    gn_thread_join(&capture->thread);
    gn_frame_queue_destroy(&capture->queue);
}

static void close_camera(gn_capture *capture) {
    if (capture->camera)
        capture->camera_type->close(capture->camera);
    capture->camera = NULL;
}

void gn_capture_stop(gn_capture **capture) {
    if (!*capture)
        return;
    stop_reading(*capture);
    close_camera(*capture);
    gn_video_file_close(&(*capture)->video);
    free(*capture);
    *capture = NULL;
}

void gn_capture_halt(gn_capture *capture) {
    capture->stopping = true;
    gn_frame_queue_close(capture->queue);
    gn_thread_join(&capture->thread);
    close_camera(capture);
}

const gn_source *gn_capture_source(const gn_capture *capture) {
    return &capture->source;
}

gn_capture_status gn_capture_next(gn_capture *capture, double timeout_s, gn_frame *frame, gn_error *error) {
    gn_pop popped = capture->queue ? gn_frame_queue_pop(capture->queue, timeout_s, frame) : GN_POP_CLOSED;
    if (popped != GN_POP_CLOSED)
        return popped == GN_POP_FRAME ? GN_CAPTURE_FRAME : GN_CAPTURE_WAITING;
    if (capture->video && !capture->options.loop)
        capture->source.duration_s = gn_video_file_duration_s(capture->video);
    if (!capture->failure.message[0])
        return GN_CAPTURE_ENDED;
    gn_error_set(error, "%s", capture->failure.message);
    return GN_CAPTURE_FAILED;
}

/* A failure to start again is reported by gn_capture_next. */
void gn_capture_seek(gn_capture *capture, gn_video_place place) {
    if (!capture->video)
        return;
    stop_reading(capture);
    capture->stopping = false;
    capture->must_seek = true;
    capture->place = place;
    capture->failure = (gn_error){0};
    if ((capture->queue = gn_frame_queue_create(READ_AHEAD, GN_QUEUE_WAIT, &capture->failure)) &&
        !gn_thread_start(&capture->thread, run, capture, &capture->failure))
        gn_frame_queue_destroy(&capture->queue);
}

void gn_capture_lock(gn_capture *capture, bool locked) {
    capture->locked = locked;
}

void gn_capture_expose(gn_capture *capture, float stops) {
    capture->stops = stops;
}

bool gn_capture_is_reconnecting(const gn_capture *capture) {
    return capture->reconnecting;
}
