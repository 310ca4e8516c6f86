#include "io/video/loopback.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "io/v4l2/device.h"

#define HOW_TO_MAKE_ONE "make one with: sudo modprobe v4l2loopback exclusive_caps=1"

static const struct {
    uint32_t code;
    gn_raw_layout layout;
} LAYOUTS[] = {{V4L2_PIX_FMT_YUYV, GN_RAW_YUYV},
               {V4L2_PIX_FMT_YUV420, GN_RAW_I420},
               {V4L2_PIX_FMT_BGR32, GN_RAW_BGRA},
               {V4L2_PIX_FMT_XBGR32, GN_RAW_BGRA},
               {V4L2_PIX_FMT_ABGR32, GN_RAW_BGRA}};

static int open_node(const char *path) {
    return open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

/* A hardware encoder also takes video, but not through write(). */
static bool takes_video(int descriptor, struct v4l2_capability *about) {
    const uint32_t needed = V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_READWRITE;
    *about = (struct v4l2_capability){0};
    return ioctl(descriptor, VIDIOC_QUERYCAP, about) == 0 &&
           ((about->capabilities & V4L2_CAP_DEVICE_CAPS ? about->device_caps : about->capabilities) &
            needed) == needed;
}

void gn_list_loopbacks(gn_device_list *list) {
    list->count = 0;
    for (int number = 0; number < GN_V4L2_NODES && list->count < GN_MAX_DEVICES; number++) {
        gn_device *found = &list->devices[list->count];
        snprintf(found->name, sizeof found->name, "/dev/video%d", number);
        const int descriptor = open_node(found->name);
        if (descriptor < 0)
            continue;
        struct v4l2_capability about;
        list->count += takes_video(descriptor, &about);
        snprintf(found->description, sizeof found->description, "%.*s", (int)sizeof about.card,
                 (const char *)about.card);
        close(descriptor);
    }
}

static bool explain(const gn_loopback *device, int code, gn_error *error) {
    const char *path = device->path.text;
    if (code == ENOENT || code == ENODEV || code == ENXIO)
        return gn_fail(error, "%s: there is no such device; " HOW_TO_MAKE_ONE, path);
    if (code == EACCES || code == EPERM)
        return gn_fail(error, "%s: no permission to feed it; join the video group, and log in again", path);
    if (code == EBUSY)
        return gn_fail(error, "%s: another program is feeding it; close that, or use another device", path);
    return gn_fail(error, "%s: cannot send video to it: %s", path, strerror(code));
}

static bool adopt_format(gn_loopback *device, const struct v4l2_pix_format *given, gn_error *error) {
    const bool is_usable = given->width && given->width <= GN_IMAGE_MAX_SIDE && given->width % 2 == 0 &&
                           given->height && given->height <= GN_IMAGE_MAX_SIDE && given->height % 2 == 0;
    for (int i = 0; is_usable && i < GN_COUNT(LAYOUTS); i++) {
        if (LAYOUTS[i].code != given->pixelformat)
            continue;
        device->format = gn_raw_format_of(LAYOUTS[i].layout, (int)given->width, (int)given->height);
        if (given->bytesperline > (uint32_t)device->format.stride && given->bytesperline % 4 == 0 &&
            given->bytesperline <= 8 * GN_IMAGE_MAX_SIDE && LAYOUTS[i].layout != GN_RAW_I420)
            device->format.stride = (int)given->bytesperline;
        return (device->frame = gn_alloc(gn_raw_size(&device->format), 1, error)) != NULL;
    }
    return gn_fail(error, "%s: it is held at %.4s, %u x %u, which Gnomon cannot give; close what uses it",
                   device->path.text, (const char *)&given->pixelformat, given->width, given->height);
}

bool gn_loopback_open(gn_loopback *device, const char *path, int width, int height, int frames_per_s,
                      gn_error *error) {
    *device = (gn_loopback){.descriptor = -1};
    if (!gn_path_set(&device->path, error, "%s", path))
        return false;
    if ((device->descriptor = open_node(path)) < 0)
        return explain(device, errno, error);
    struct v4l2_capability about;
    if (!takes_video(device->descriptor, &about))
        /* With exclusive_caps, a device that is being fed looks like a webcam. */
        return strncmp((const char *)about.driver, "v4l2 loopback", sizeof about.driver) == 0
                   ? explain(device, EBUSY, error)
                   : gn_fail(error, "%s: not a v4l2loopback device; " HOW_TO_MAKE_ONE, path);

    const gn_raw_format wanted = gn_raw_format_of(GN_RAW_YUYV, width, height);
    struct v4l2_format format = {.type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
                                 .fmt.pix = {.width = (uint32_t)width,
                                             .height = (uint32_t)height,
                                             .pixelformat = V4L2_PIX_FMT_YUYV,
                                             .field = V4L2_FIELD_NONE,
                                             .bytesperline = (uint32_t)wanted.stride,
                                             .sizeimage = (uint32_t)gn_raw_size(&wanted),
                                             .colorspace = V4L2_COLORSPACE_SRGB}};
    if (ioctl(device->descriptor, VIDIOC_S_FMT, &format) != 0)
        return explain(device, errno, error);
    /* The rate is only advice to readers, so a refusal does no harm. */
    struct v4l2_streamparm rate = {.type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
                                   .parm.output.timeperframe = {1, (uint32_t)frames_per_s}};
    ioctl(device->descriptor, VIDIOC_S_PARM, &rate);
    return adopt_format(device, &format.fmt.pix, error);
}

void gn_loopback_close(gn_loopback *device) {
    if (device->descriptor >= 0)
        close(device->descriptor);
    free(device->frame);
    *device = (gn_loopback){.descriptor = -1};
}

bool gn_loopback_send(gn_loopback *device, const gn_image *image, gn_error *error) {
    gn_raw_pack(image, &device->format, device->frame);
    return write(device->descriptor, device->frame, gn_raw_size(&device->format)) >= 0 || errno == EAGAIN ||
           errno == EINTR || explain(device, errno, error);
}
