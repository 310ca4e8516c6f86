/* Shows the composite to other programs as a camera: through PipeWire, or a v4l2loopback device. Readers
 * expect one size, so the camera keeps its first. */
#include <stdlib.h>

#include "core/clock.h"
#include "io/module.h"
#include "io/pipewire/table.h"
#include "io/video/loopback.h"
#include "output/letterbox.h"
#include "output/picture_sink.h"

/* While the feed stands still, the last picture is sent again so often. Otherwise a program that joins would
 * see nothing, and a call would take the camera for dead. */
static const double REPEAT_S = 0.2;
static const double DAEMON_TIMEOUT_S = 3;

typedef struct {
    const gn_sink_setup *setup;
    const gn_pipewire *pipewire; /* This is NULL for a loopback device. */
    gn_pw_camera *node;
    gn_loopback device;
    int width, height;
    gn_letterbox letterbox;
    const gn_image *latest;
    double sent_s;
} camera;

static bool close_camera(void *sink, bool has_failed, gn_error *error) {
    (void)has_failed, (void)error;
    camera *own = sink;
    if (own->pipewire)
        own->pipewire->close_camera(&own->node);
    gn_loopback_close(&own->device);
    gn_letterbox_free(&own->letterbox);
    free(own);
    return true;
}

static bool connect_camera(camera *own, gn_error *error) {
    const gn_sink_setup *setup = own->setup;
    /* Browsers ask for a whole number of frames a second, and fail on 29.97. */
    const int frames_per_s = (int)fmin(fmax(round(1 / setup->feed.source.interval_s), 1), 240);
    if (!setup->request.target[0]) {
        const gn_pw_patience patience = {DAEMON_TIMEOUT_S, setup->feed.should_stop};
        return ((own->pipewire = gn_module_pipewire(error)) &&
                (own->node =
                     own->pipewire->open_camera(own->width, own->height, frames_per_s, patience, error))) ||
               gn_fail_in(error, setup->name);
    }
    if (!gn_loopback_open(&own->device, setup->request.target, own->width, own->height, frames_per_s, error))
        return false;
    own->width = own->device.format.width;
    own->height = own->device.format.height;
    return true;
}

static void *open_camera(const gn_sink_setup *setup, gn_error *error) {
    camera *own = gn_alloc(1, sizeof *own, error);
    if (!own)
        return NULL;
    own->setup = setup;
    own->device.descriptor = -1;
    own->width = gn_even_side(setup->feed.source.width);
    own->height = gn_even_side(setup->feed.source.height);
    if (connect_camera(own, error))
        return own;
    close_camera(own, true, NULL);
    return NULL;
}

static bool send_latest(camera *own, gn_error *error) {
    own->sent_s = gn_now_s();
    if (!own->pipewire)
        return gn_loopback_send(&own->device, own->latest, error);
    return own->pipewire->send(own->node, own->latest, error) || gn_fail_in(error, own->setup->name);
}

static bool write_camera(void *sink, const gn_picture *picture, const gn_stamp *stamp, gn_error *error) {
    (void)stamp;
    camera *own = sink;
    own->latest = gn_letterbox_fit(&own->letterbox, &picture->image, own->width, own->height, error);
    return own->latest ? send_latest(own, error) : gn_fail_in(error, own->setup->name);
}

static bool idle_camera(void *sink, gn_error *error) {
    camera *own = sink;
    return !own->latest || gn_now_s() - own->sent_s < REPEAT_S || send_latest(own, error);
}

const gn_picture_sink_type gn_camera_sink = {open_camera, write_camera, idle_camera, close_camera};
