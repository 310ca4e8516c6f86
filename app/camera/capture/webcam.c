#include "camera/capture/webcam.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "io/module.h"
#include "io/v4l2.h"

enum {
    /* Auto exposure needs this many frames to settle, and some cameras ignore controls until then. */
    SETTLING_FRAMES = 20,
    /* Unreadable frames in a row that count as a failure. USB cameras send a broken JPEG now and then. */
    MAX_BAD_FRAMES = 5
};

struct gn_webcam {
    gn_listener listener;
    bool any_device;
    gn_path path;
    gn_v4l2 device;
    const gn_cv_webcams *streams;
    gn_cv_webcam *stream;
    gn_webcam_mode mode;
    bool locked;
    gn_manual_exposure exposure;
    int frames_to_settle;
    int64_t frame_count;
    double first_stamp_s;
};

static void disconnect(gn_webcam *webcam) {
    gn_v4l2_close(&webcam->device);
    if (webcam->stream)
        webcam->streams->close(&webcam->stream);
}

static bool connect_at(gn_webcam *webcam, int width, int height, gn_webcam_mode *mode, gn_error *error) {
    if ((webcam->any_device && !gn_v4l2_find_first(&webcam->path, error)) ||
        !gn_v4l2_open(&webcam->device, webcam->path.text, error) ||
        !(webcam->streams = gn_module_webcams(error)))
        return false;
    webcam->locked = false;
    webcam->frames_to_settle = SETTLING_FRAMES;
    webcam->stream = webcam->streams->open(webcam->path.text, width, height, mode, error);
    return webcam->stream || gn_fail_in(error, webcam->path.text);
}

gn_webcam *gn_webcam_open(const gn_webcam_options *options, gn_error *error) {
    gn_webcam *webcam = gn_alloc(1, sizeof *webcam, error);
    if (!webcam)
        return NULL;
    webcam->listener = options->listener;
    webcam->any_device = !options->device;
    webcam->device.descriptor = -1;
    int width = options->width ? options->width : GN_WEBCAM_WIDTH,
        height = options->height ? options->height : GN_WEBCAM_HEIGHT;
    if ((options->device && !gn_path_set(&webcam->path, error, "%s", options->device)) ||
        !connect_at(webcam, width, height, &webcam->mode, error)) {
        gn_webcam_close(&webcam);
        return NULL;
    }
    const gn_webcam_mode *mode = &webcam->mode;
    if (mode->width != width || mode->height != height || strcmp(mode->format, "MJPG") != 0)
        gn_tell(webcam->listener,
                "%s: asked for MJPG at %d x %d; the camera gives %s at %d x %d and %.0f frames a second",
                webcam->path.text, width, height, mode->format, mode->width, mode->height,
                mode->frames_per_s);
    return webcam;
}

void gn_webcam_close(gn_webcam **webcam) {
    if (*webcam)
        disconnect(*webcam);
    free(*webcam);
    *webcam = NULL;
}

bool gn_webcam_reconnect(gn_webcam *webcam) {
    disconnect(webcam);
    gn_webcam_mode mode;
    return connect_at(webcam, webcam->mode.width, webcam->mode.height, &mode, NULL) &&
           mode.width == webcam->mode.width && mode.height == webcam->mode.height;
}

double gn_webcam_interval_s(const gn_webcam *webcam) {
    return 1 / (webcam->mode.frames_per_s >= 1 ? webcam->mode.frames_per_s : 30);
}

static void apply_lock(gn_webcam *webcam, bool locked) {
    if (webcam->frames_to_settle > 0) {
        webcam->frames_to_settle--;
    } else if (locked != webcam->locked) {
        gn_error lock_error;
        if (!gn_v4l2_lock(&webcam->device, locked, &lock_error))
            gn_tell(webcam->listener, "%s: %s; the paper will correct for the drift", webcam->path.text,
                    lock_error.message);
        webcam->locked = locked;
    }
}

static void apply_exposure(gn_webcam *webcam, float stops) {
    gn_manual_exposure *exposure = &webcam->exposure;
    if (!webcam->locked) {
        *exposure = (gn_manual_exposure){0};
    } else if (stops != exposure->asked_stops) {
        exposure->asked_stops = exposure->stops = stops;
        exposure->is_set = gn_v4l2_expose(&webcam->device, &exposure->stops);
    }
}

bool gn_webcam_read(gn_webcam *webcam, bool locked, float stops, gn_frame *frame, gn_error *error) {
    *frame = (gn_frame){.index = webcam->frame_count};
    double stamp_s = 0;
    for (int bad_frames = 1; !webcam->streams->read(webcam->stream, &frame->image, &stamp_s, error);
         bad_frames++) {
        if (!gn_v4l2_is_plugged_in(&webcam->device))
            return gn_fail(error, "%s: the camera was unplugged", webcam->path.text);
        if (bad_frames == MAX_BAD_FRAMES)
            return gn_fail_in(error, webcam->path.text);
    }
    double now_s = gn_now_s();
    if (fabs(now_s - stamp_s) > 1) /* The driver gives no timestamps, or uses another clock. */
        stamp_s = now_s;
    if (webcam->frame_count++ == 0)
        webcam->first_stamp_s = stamp_s;
    frame->time_s = stamp_s - webcam->first_stamp_s;
    frame->captured_s = stamp_s;
    frame->exposure = webcam->exposure;
    apply_lock(webcam, locked);
    apply_exposure(webcam, stops);
    return true;
}
