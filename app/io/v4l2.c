#include "io/v4l2.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { MAX_DEVICES = 64 };

static const struct {
    const char *name;
    uint32_t mode_control, value_control;
    int manual_mode;
} LOCKS[GN_V4L2_LOCKS] = {
    {"exposure", V4L2_CID_EXPOSURE_AUTO, V4L2_CID_EXPOSURE_ABSOLUTE, V4L2_EXPOSURE_MANUAL},
    {"white balance", V4L2_CID_AUTO_WHITE_BALANCE, V4L2_CID_WHITE_BALANCE_TEMPERATURE, 0},
};

static bool request(int descriptor, unsigned long code, void *argument) {
    int status;
    while ((status = ioctl(descriptor, code, argument)) != 0 && errno == EINTR)
        ;
    return status == 0;
}

static bool captures_video(int descriptor) {
    struct v4l2_capability about = {0};
    if (!request(descriptor, VIDIOC_QUERYCAP, &about))
        return false;
    uint32_t abilities = about.capabilities & V4L2_CAP_DEVICE_CAPS ? about.device_caps : about.capabilities;
    return (abilities & V4L2_CAP_VIDEO_CAPTURE) && (abilities & V4L2_CAP_STREAMING);
}

static int open_device(const char *path) {
    return open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
}

bool gn_v4l2_find_first(gn_path *path, gn_error *error) {
    for (int number = 0; number < MAX_DEVICES; number++) {
        gn_path_set(path, NULL, "/dev/video%d", number);
        int descriptor = open_device(path->text);
        /* A camera that refuses us is still the first camera, and opening it will say why. */
        bool found = descriptor >= 0 ? captures_video(descriptor) : errno == EACCES || errno == EBUSY;
        if (descriptor >= 0)
            close(descriptor);
        if (found)
            return true;
    }
    return gn_fail(error, "found no webcam among /dev/video*; plug one in, or give a video or a photo in its "
                          "place; gnomon --demo needs neither");
}

void gn_v4l2_list(gn_device_list *list) {
    list->count = 0;
    for (int number = 0; number < MAX_DEVICES && list->count < GN_MAX_DEVICES; number++) {
        gn_device *listed = &list->devices[list->count];
        snprintf(listed->name, sizeof listed->name, "/dev/video%d", number);
        const gn_v4l2 device = {.descriptor = open_device(listed->name)};
        if (device.descriptor < 0)
            continue;
        gn_v4l2_name(&device, listed->description, sizeof listed->description);
        list->count += captures_video(device.descriptor);
        close(device.descriptor);
    }
}

static bool explain(const char *path, int code, gn_error *error) {
    switch (code) {
    case EACCES:
    case EPERM:
        return gn_fail(
            error, "%s: no permission to use the camera; add yourself to the video group, and log in again",
            path);
    case EBUSY:
        return gn_fail(error, "%s: the camera is busy; close the other program that uses it", path);
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return gn_fail(error, "%s: there is no such camera; check that it is plugged in", path);
    default:
        return gn_fail(error, "%s: cannot open the camera: %s", path, strerror(code));
    }
}

bool gn_v4l2_open(gn_v4l2 *device, const char *path, gn_error *error) {
    *device = (gn_v4l2){.descriptor = open_device(path)};
    if (device->descriptor < 0)
        return explain(path, errno, error);
    /* Any number of programs may open a camera. Asking for buffers, even none, shows who owns it. */
    struct v4l2_requestbuffers none = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_MMAP};
    if (!captures_video(device->descriptor))
        gn_error_set(error, "%s: not a camera that streams video; try another /dev/video*", path);
    else if (!request(device->descriptor, VIDIOC_REQBUFS, &none) && errno == EBUSY)
        explain(path, EBUSY, error);
    else
        return true;
    gn_v4l2_close(device);
    return false;
}

void gn_v4l2_close(gn_v4l2 *device) {
    if (device->descriptor < 0)
        return;
    gn_v4l2_lock(device, false, NULL);
    close(device->descriptor);
    device->descriptor = -1;
}

bool gn_v4l2_is_plugged_in(const gn_v4l2 *device) {
    return captures_video(device->descriptor);
}

void gn_v4l2_name(const gn_v4l2 *device, char *name, size_t size) {
    struct v4l2_capability about = {0};
    request(device->descriptor, VIDIOC_QUERYCAP, &about);
    snprintf(name, size, "%.*s", (int)sizeof about.card, (const char *)about.card);
}

static bool get_control(const gn_v4l2 *device, uint32_t id, int *value) {
    struct v4l2_control control = {.id = id};
    bool ok = request(device->descriptor, VIDIOC_G_CTRL, &control);
    *value = control.value;
    return ok;
}

/* Reads the value back, because some cameras accept a setting and ignore it. */
static bool set_control(const gn_v4l2 *device, uint32_t id, int value) {
    int now = 0;
    return request(device->descriptor, VIDIOC_S_CTRL, &(struct v4l2_control){id, value}) &&
           get_control(device, id, &now) && now == value;
}

static bool hold(gn_v4l2 *device, int i) {
    int mode = 0, value = 0;
    if (!get_control(device, LOCKS[i].mode_control, &mode))
        return false;
    if (mode == LOCKS[i].manual_mode)
        return true;
    bool has_value = get_control(device, LOCKS[i].value_control, &value);
    if (!set_control(device, LOCKS[i].mode_control, LOCKS[i].manual_mode))
        return false;
    if (has_value) /* Without this, the control jumps to the manual value that it last had. */
        set_control(device, LOCKS[i].value_control, value);
    device->locks[i].held = true;
    device->locks[i].automatic_mode = mode;
    return true;
}

bool gn_v4l2_lock(gn_v4l2 *device, bool lock, gn_error *error) {
    const char *refused = NULL;
    if (!lock && device->own_exposure)
        set_control(device, V4L2_CID_EXPOSURE_ABSOLUTE, device->own_exposure);
    device->own_exposure *= lock;
    for (int i = 0; i < GN_V4L2_LOCKS; i++) {
        if (lock && !hold(device, i))
            refused = refused ? "exposure or white balance" : LOCKS[i].name;
        if (!lock && device->locks[i].held) {
            set_control(device, LOCKS[i].mode_control, device->locks[i].automatic_mode);
            device->locks[i].held = false;
        }
    }
    return !refused || gn_fail(error, "the camera cannot lock its %s", refused);
}

/* A driver clamps and rounds the value, so what counts is the one that it reads back. */
bool gn_v4l2_expose(gn_v4l2 *device, float *stops) {
    int mode = 0, value = 0;
    if (!get_control(device, V4L2_CID_EXPOSURE_AUTO, &mode) || mode != V4L2_EXPOSURE_MANUAL ||
        (!device->own_exposure && !get_control(device, V4L2_CID_EXPOSURE_ABSOLUTE, &device->own_exposure)) ||
        device->own_exposure <= 0)
        return false;
    set_control(device, V4L2_CID_EXPOSURE_ABSOLUTE,
                (int)lroundf((float)device->own_exposure * exp2f(*stops)));
    if (!get_control(device, V4L2_CID_EXPOSURE_ABSOLUTE, &value) || value <= 0)
        return false;
    *stops = log2f((float)value / (float)device->own_exposure);
    return true;
}
