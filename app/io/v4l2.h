/* What OpenCV does not tell or do on a V4L2 device: why it will not open, and locking its automatic
 * controls in a way that can be undone. Use a device from one thread at a time. */
#pragma once

#include "io/path.h"

enum { GN_V4L2_LOCKS = 2 }; /* exposure, white balance */

typedef struct {
    int descriptor; /* -1 when closed */
    struct {
        bool held;
        int automatic_mode; /* to go back to */
    } locks[GN_V4L2_LOCKS];
} gn_v4l2;

/* The first /dev/videoN that captures video. A webcam's second node carries only metadata. */
bool gn_v4l2_find_first(gn_path *path, gn_error *error);

/* Fails with the cause and the remedy unless the device can stream video to us now. */
bool gn_v4l2_open(gn_v4l2 *device, const char *path, gn_error *error);

/* Also gives the camera its automatic modes back. */
void gn_v4l2_close(gn_v4l2 *device);

bool gn_v4l2_is_plugged_in(const gn_v4l2 *device);

/* The model, as its driver names it. */
void gn_v4l2_name(const gn_v4l2 *device, char *name, size_t size);

/* Holds exposure and white balance at their present values, or lets go. Fails if the camera keeps
 * either automatic; the other stays locked. */
bool gn_v4l2_lock(gn_v4l2 *device, bool lock, gn_error *error);
