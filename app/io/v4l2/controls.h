/* Takes a V4L2 camera's automatic controls over, in a way that can be undone. Use them from the device's
 * thread. */
#pragma once

#include "io/v4l2/device.h"

/* Exposure counts in units of 100 microseconds, and white balance in kelvin. */
typedef enum { GN_EXPOSURE, GN_GAIN, GN_WHITE_BALANCE, GN_FOCUS, GN_V4L2_CONTROLS } gn_v4l2_control_kind;

typedef enum {
    GN_CONTROL_ABSENT,  /* The camera has no such control, or has not been asked yet. */
    GN_CONTROL_REFUSED, /* The camera stays automatic. */
    GN_CONTROL_MANUAL,  /* It was manual already. */
    GN_CONTROL_HELD     /* It was automatic, and is manual until it is released. */
} gn_v4l2_hold;

/* A zeroed control is released. */
typedef struct {
    const gn_v4l2 *device;
    gn_v4l2_control_kind kind;
    gn_v4l2_hold hold;
    int value, min, max;             /* The range is empty if the value cannot be set. */
    int first_value, automatic_mode; /* These are restored on release. */
} gn_v4l2_control;

const char *gn_v4l2_control_name(gn_v4l2_control_kind kind);

/* Returns whether the camera has the automatic mode, whether or not it is on. */
bool gn_v4l2_has_automatic(const gn_v4l2 *device, gn_v4l2_control_kind kind);

/* Holds a control at the value that the camera reports, which need not be the one that it was using. The
 * control borrows the device. */
gn_v4l2_control gn_v4l2_control_hold(const gn_v4l2 *device, gn_v4l2_control_kind kind);

/* A driver clamps and rounds the value, so the control takes the one that it reads back. Returns false if the
 * camera refuses. */
bool gn_v4l2_control_set(gn_v4l2_control *control, int value);

/* Gives the camera back its first value and its automatic mode. */
void gn_v4l2_control_release(gn_v4l2_control *control);
