#include "io/photo/orientation.h"

enum { EXIF_TAGS = 8 };

gn_orientation gn_orientation_of_exif(int tag) {
    static const gn_orientation BY_TAG[EXIF_TAGS] = {{0, false}, {0, true},  {2, false}, {2, true},
                                                     {1, true},  {1, false}, {3, true},  {3, false}};
    return BY_TAG[tag >= 1 && tag <= EXIF_TAGS ? tag - 1 : 0];
}

int gn_orientation_to_exif(gn_orientation orientation) {
    static const int TAGS[2][4] = {{1, 6, 3, 8}, {2, 5, 4, 7}};
    return TAGS[orientation.mirror][orientation.quarter_turns];
}

/* Each mirrored orientation is a reflection, and so undoes itself. */
gn_orientation gn_orientation_inverse(gn_orientation orientation) {
    return orientation.mirror ? orientation : (gn_orientation){(4 - orientation.quarter_turns) % 4, false};
}

/* A turn that follows a mirroring equals the opposite turn before it. */
gn_orientation gn_orientation_then(gn_orientation first, gn_orientation second) {
    const int turns = first.mirror ? 4 - second.quarter_turns : second.quarter_turns;
    return (gn_orientation){(first.quarter_turns + turns) % 4, first.mirror != second.mirror};
}

gn_orientation gn_orientation_unmirrored(gn_orientation orientation) {
    return orientation.mirror ? (gn_orientation){orientation.quarter_turns, false}
                              : gn_orientation_inverse(orientation);
}

void gn_orient_size(gn_orientation orientation, int *width, int *height) {
    if (gn_orientation_is_sideways(orientation)) {
        const int old_width = *width;
        *width = *height;
        *height = old_width;
    }
}

void gn_orient_direction(gn_orientation orientation, float direction[2]) {
    for (int turn = 0; turn < orientation.quarter_turns; turn++) {
        const float x = direction[0];
        direction[0] = -direction[1];
        direction[1] = x;
    }
    if (orientation.mirror)
        direction[0] = -direction[0];
}

void gn_orient_pixel(gn_orientation orientation, int width, int height, float pixel[2]) {
    if (!orientation.quarter_turns && !orientation.mirror)
        return; /* This spares the position any rounding. */
    pixel[0] -= (float)(width - 1) / 2;
    pixel[1] -= (float)(height - 1) / 2;
    gn_orient_direction(orientation, pixel);
    gn_orient_size(orientation, &width, &height);
    pixel[0] += (float)(width - 1) / 2;
    pixel[1] += (float)(height - 1) / 2;
}
