/* Does what OpenCV cannot on a V4L2 device: explains why it will not open, and locks its automatic controls
 * in a way that can be undone. Use a device from one thread at a time. */
#pragma once

#include "io/device_list.h"
#include "io/path.h"

enum { GN_V4L2_LOCKS = 2 }; /* Lock 0 is exposure, and lock 1 is white balance. */

typedef struct {
    int descriptor; /* Open descriptor, or -1 when closed. */
    struct {
        bool held;          /* Whether gn_v4l2_lock switched this control to manual. */
        int automatic_mode; /* Mode to restore on unlocking. */
    } locks[GN_V4L2_LOCKS];
    int own_exposure; /* The exposure time to restore, or 0 if gn_v4l2_expose has not changed it. */
} gn_v4l2;

/* Finds the first /dev/videoN that captures video, and fails if there is none. A webcam's second node carries
 * only metadata, and is skipped. */
bool gn_v4l2_find_first(gn_path *path, gn_error *error);

/* Lists those nodes, whether or not they are in use, by their paths and their models' names. */
void gn_v4l2_list(gn_device_list *list);

/* Opens a device. Unless it is free to stream video, fails with the cause and the remedy, and leaves it
 * closed. */
bool gn_v4l2_open(gn_v4l2 *device, const char *path, gn_error *error);

/* Restores the camera's automatic modes, and closes it. Does nothing to a closed device. */
void gn_v4l2_close(gn_v4l2 *device);

bool gn_v4l2_is_plugged_in(const gn_v4l2 *device);

/* Writes the camera's model, as its driver names it. */
void gn_v4l2_name(const gn_v4l2 *device, char *name, size_t size);

/* Holds exposure and white balance at their present values, or releases them if `lock` is false. Fails if the
 * camera cannot lock either one; the other then stays locked. */
bool gn_v4l2_lock(gn_v4l2 *device, bool lock, gn_error *error);

/* Sets the exposure time of a locked camera, in stops from the one at which it was locked, until it is
 * unlocked. `stops` becomes the change that the camera reports. Returns false if it refuses. */
bool gn_v4l2_expose(gn_v4l2 *device, float *stops);
