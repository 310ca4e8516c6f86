#include "io/v4l2/controls.h"

#include <linux/videodev2.h>

static const struct {
    const char *name;
    uint32_t mode, value;
    int manual_mode;
} CONTROLS[GN_V4L2_CONTROLS] = {
    [GN_EXPOSURE] = {"exposure", V4L2_CID_EXPOSURE_AUTO, V4L2_CID_EXPOSURE_ABSOLUTE, V4L2_EXPOSURE_MANUAL},
    [GN_GAIN] = {"gain", V4L2_CID_AUTOGAIN, V4L2_CID_GAIN, 0},
    [GN_WHITE_BALANCE] = {"white balance", V4L2_CID_AUTO_WHITE_BALANCE, V4L2_CID_WHITE_BALANCE_TEMPERATURE,
                          0},
    [GN_FOCUS] = {"focus", V4L2_CID_FOCUS_AUTO, V4L2_CID_FOCUS_ABSOLUTE, 0},
};

/* A value whose range the driver does not give may go up to this. */
enum { ASSUMED_MAX = 10000 };

const char *gn_v4l2_control_name(gn_v4l2_control_kind kind) {
    return CONTROLS[kind].name;
}

static bool get(const gn_v4l2 *device, uint32_t id, int *value) {
    struct v4l2_control control = {.id = id};
    const bool ok = gn_v4l2_request(device, VIDIOC_G_CTRL, &control);
    *value = ok ? control.value : *value;
    return ok;
}

/* Reads the value back, because some cameras accept a setting and ignore it. */
static bool set(const gn_v4l2 *device, uint32_t id, int *value) {
    return gn_v4l2_request(device, VIDIOC_S_CTRL, &(struct v4l2_control){id, *value}) &&
           get(device, id, value);
}

bool gn_v4l2_has_automatic(const gn_v4l2 *device, gn_v4l2_control_kind kind) {
    return get(device, CONTROLS[kind].mode, &(int){0});
}

static void read_value(gn_v4l2_control *control) {
    struct v4l2_queryctrl range = {.id = CONTROLS[control->kind].value};
    if (!get(control->device, range.id, &control->value))
        return;
    const bool has_range = gn_v4l2_request(control->device, VIDIOC_QUERYCTRL, &range);
    control->first_value = control->value;
    control->min = has_range ? range.minimum : 1;
    control->max = has_range ? range.maximum : ASSUMED_MAX;
}

gn_v4l2_control gn_v4l2_control_hold(const gn_v4l2 *device, gn_v4l2_control_kind kind) {
    gn_v4l2_control control = {.device = device, .kind = kind};
    const int manual = CONTROLS[kind].manual_mode;
    int mode = manual;
    read_value(&control);
    if (!get(device, CONTROLS[kind].mode, &control.automatic_mode)) {
        control.hold = control.max > control.min ? GN_CONTROL_MANUAL : GN_CONTROL_ABSENT;
    } else if (control.automatic_mode == manual) {
        control.hold = GN_CONTROL_MANUAL;
    } else if (!set(device, CONTROLS[kind].mode, &mode) || mode != manual) {
        control.hold = GN_CONTROL_REFUSED;
    } else {
        control.hold = GN_CONTROL_HELD;
        /* Without this, the control jumps to the manual value that it last had. */
        gn_v4l2_control_set(&control, control.first_value);
    }
    return control;
}

bool gn_v4l2_control_set(gn_v4l2_control *control, int value) {
    if (control->hold < GN_CONTROL_MANUAL || control->max <= control->min ||
        !set(control->device, CONTROLS[control->kind].value, &value))
        return false;
    control->value = value;
    return true;
}

void gn_v4l2_control_release(gn_v4l2_control *control) {
    if (control->value != control->first_value)
        gn_v4l2_control_set(control, control->first_value);
    if (control->hold == GN_CONTROL_HELD)
        set(control->device, CONTROLS[control->kind].mode, &control->automatic_mode);
    *control = (gn_v4l2_control){0};
}
