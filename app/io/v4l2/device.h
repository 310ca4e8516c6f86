/* Finds and opens V4L2 cameras, and says why one cannot be used. Use a device from one thread at a time. */
#pragma once

#include <stdint.h>

#include "io/device_list.h"
#include "io/path.h"

enum { GN_V4L2_NODES = 256 }; /* The kernel numbers its nodes from /dev/video0 to one less than this. */

typedef enum {
    GN_NODE_OTHER,      /* It carries metadata, or it is an output or a codec. */
    GN_NODE_CAMERA,     /* It streams pictures once it is given a format. */
    GN_NODE_BARE_SENSOR /* It streams only after libcamera or the like has set up its media graph. */
} gn_v4l2_role;

/* The card and the bus together identify a camera, whichever number it is given. */
typedef struct {
    char card[32], bus[32], driver[16];
} gn_v4l2_identity;

typedef struct {
    int descriptor; /* This is -1 while the device is closed. */
    gn_path path;
    gn_v4l2_role role;
    gn_v4l2_identity identity;
} gn_v4l2;

/* Opens a node of any role, and takes nothing from another program that uses it. A failure gives the cause
 * and the remedy, and leaves the device closed. */
bool gn_v4l2_open(gn_v4l2 *device, const char *path, gn_error *error);

/* Opens /dev/videoN. If there is no such node, it fails with an empty message. */
bool gn_v4l2_open_number(gn_v4l2 *device, int number, gn_error *error);

/* Does nothing to a closed device. */
void gn_v4l2_close(gn_v4l2 *device);

/* Makes an ioctl, and repeats it if a signal interrupts it. A failure leaves its cause in errno. */
bool gn_v4l2_request(const gn_v4l2 *device, unsigned long code, void *argument);

/* Fails with the cause and the remedy for an errno value. `action` is what failed, as in "start the camera".
 */
bool gn_v4l2_fail(const gn_v4l2 *device, int code, const char *action, gn_error *error);

bool gn_v4l2_is_same_camera(const gn_v4l2_identity *a, const gn_v4l2_identity *b);

/* Returns whether a node is worth trying when the user has named none. That leaves out bare sensors, and the
 * grey infrared cameras that laptops have for logging in. */
bool gn_v4l2_is_colour_camera(const gn_v4l2 *device);

/* Lists those nodes, whether or not they are in use, by their paths and their models' names. */
void gn_v4l2_list(gn_device_list *list);
