#include "io/v4l2/device.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "io/v4l2/formats.h"

bool gn_v4l2_request(const gn_v4l2 *device, unsigned long code, void *argument) {
    int status;
    while ((status = ioctl(device->descriptor, code, argument)) != 0 && errno == EINTR)
        ;
    return status == 0;
}

bool gn_v4l2_fail(const gn_v4l2 *device, int code, const char *action, gn_error *error) {
    const char *path = device->path.text;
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
        return gn_fail(error, "%s: %s", path,
                       device->descriptor < 0 ? "there is no such camera; check that it is plugged in"
                                              : "the camera was unplugged");
    case ENOSPC:
        return gn_fail(error,
                       "%s: its USB port has too little bandwidth left; plug the camera in elsewhere, or ask "
                       "for a smaller --webcam-size",
                       path);
    default:
        return device->role == GN_NODE_BARE_SENSOR
                   ? gn_fail(error,
                             "%s: this is a bare sensor, which streams only through libcamera; relay it "
                             "with v4l2-relayd, or use a USB camera",
                             path)
                   : gn_fail(error, "%s: cannot %s: %s", path, action, strerror(code));
    }
}

static gn_v4l2_role role_of(const struct v4l2_capability *about) {
    const uint32_t abilities =
        about->capabilities & V4L2_CAP_DEVICE_CAPS ? about->device_caps : about->capabilities;
    if (!(abilities & V4L2_CAP_VIDEO_CAPTURE) || !(abilities & V4L2_CAP_STREAMING) ||
        abilities & V4L2_CAP_VIDEO_M2M)
        return GN_NODE_OTHER;
    return abilities & V4L2_CAP_IO_MC ? GN_NODE_BARE_SENSOR : GN_NODE_CAMERA;
}

/* A driver may fill its field to the last byte. */
static void copy_field(char *text, const uint8_t *field, size_t size) {
    snprintf(text, size, "%.*s", (int)size - 1, (const char *)field);
}

/* Returns 0 or an errno value. */
static int open_node(gn_v4l2 *device) {
    if ((device->descriptor = open(device->path.text, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)) < 0)
        return errno;
    struct v4l2_capability about = {0};
    gn_v4l2_request(device, VIDIOC_QUERYCAP, &about);
    device->role = role_of(&about);
    copy_field(device->identity.card, about.card, sizeof about.card);
    copy_field(device->identity.bus, about.bus_info, sizeof about.bus_info);
    copy_field(device->identity.driver, about.driver, sizeof about.driver);
    return 0;
}

bool gn_v4l2_open(gn_v4l2 *device, const char *path, gn_error *error) {
    *device = (gn_v4l2){.descriptor = -1};
    if (!gn_path_set(&device->path, error, "%s", path))
        return false;
    const int code = open_node(device);
    return !code || gn_v4l2_fail(device, code, "open the camera", error);
}

bool gn_v4l2_open_number(gn_v4l2 *device, int number, gn_error *error) {
    *device = (gn_v4l2){.descriptor = -1};
    gn_path_set(&device->path, NULL, "/dev/video%d", number);
    const int code = open_node(device);
    return !code ||
           (code == ENOENT ? gn_fail(error, "%s", "") : gn_v4l2_fail(device, code, "open the camera", error));
}

void gn_v4l2_close(gn_v4l2 *device) {
    if (device->descriptor >= 0)
        close(device->descriptor);
    device->descriptor = -1;
}

bool gn_v4l2_is_same_camera(const gn_v4l2_identity *a, const gn_v4l2_identity *b) {
    return strcmp(a->card, b->card) == 0 && strcmp(a->bus, b->bus) == 0;
}

/* A driver that lists no formats gets the benefit of the doubt. */
bool gn_v4l2_is_colour_camera(const gn_v4l2 *device) {
    if (device->role != GN_NODE_CAMERA)
        return false;
    struct v4l2_fmtdesc listed = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    for (; gn_v4l2_request(device, VIDIOC_ENUM_FMT, &listed); listed.index++) {
        const gn_v4l2_format *format = gn_v4l2_format_of(listed.pixelformat);
        if (!format || !format->is_grey)
            return true;
    }
    return listed.index == 0;
}

void gn_v4l2_list(gn_device_list *list) {
    list->count = 0;
    for (int number = 0; number < GN_V4L2_NODES && list->count < GN_MAX_DEVICES; number++) {
        gn_v4l2 device;
        if (gn_v4l2_open_number(&device, number, NULL) && gn_v4l2_is_colour_camera(&device)) {
            gn_device *listed = &list->devices[list->count++];
            snprintf(listed->name, sizeof listed->name, "/dev/video%d", number);
            snprintf(listed->description, sizeof listed->description, "%s", device.identity.card);
        }
        gn_v4l2_close(&device);
    }
}
