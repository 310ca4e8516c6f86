/* Feeds a v4l2loopback device, which other programs then open as a webcam. Use a device from one thread at a
 * time. */
#pragma once

#include "io/device_list.h"
#include "io/path.h"
#include "io/video/raw_video.h"

typedef struct {
    gn_path path;
    int descriptor;       /* Open descriptor, or -1 when closed. */
    gn_raw_format format; /* A device that is in use keeps its own, which may differ from the request. */
    uint8_t *frame;
} gn_loopback;

/* Lists the devices that can be fed now. Any thread may call it. */
void gn_list_loopbacks(gn_device_list *list);

/* Opens a device, and asks for frames of this size, whose sides are even. Closing is safe after failure. */
bool gn_loopback_open(gn_loopback *device, const char *path, int width, int height, int frames_per_s,
                      gn_error *error);
void gn_loopback_close(gn_loopback *device);

/* Sends an image of the format's size. It is dropped if the device has no room. */
bool gn_loopback_send(gn_loopback *device, const gn_image *image, gn_error *error);
