/* The eight ways to turn and mirror a picture. An orientation is a plain value, so threads may share it. */
#pragma once

#include <stdbool.h>

/* A zeroed orientation changes nothing. */
typedef struct {
    int quarter_turns; /* Clockwise rotation, from 0 to 3. */
    bool mirror;       /* Whether left and right are exchanged after the rotation. */
} gn_orientation;

/* Returns what makes a picture with this EXIF or TIFF tag upright. A tag outside 1 to 8 changes nothing. */
gn_orientation gn_orientation_of_exif(int tag);
int gn_orientation_to_exif(gn_orientation orientation);

gn_orientation gn_orientation_inverse(gn_orientation orientation);

/* Returns the orientation that applies `first` and then `second`. */
gn_orientation gn_orientation_then(gn_orientation first, gn_orientation second);

/* Returns the turn from the sensor's true picture to one that was oriented, and then flipped back because it
 * came out mirrored. Either the orientation had mirrored it, or else it was stored mirrored. */
gn_orientation gn_orientation_unmirrored(gn_orientation orientation);

/* Returns whether the orientation exchanges width and height. */
static inline bool gn_orientation_is_sideways(gn_orientation orientation) {
    return orientation.quarter_turns % 2 != 0;
}

/* These turn a size, a direction with +Y down, and a position in a picture, all in place. `width` and
 * `height` are the picture's before it is turned, and pixel centres lie on whole coordinates. */
void gn_orient_size(gn_orientation orientation, int *width, int *height);
void gn_orient_direction(gn_orientation orientation, float direction[2]);
void gn_orient_pixel(gn_orientation orientation, int width, int height, float pixel[2]);
