/* Follows what the camera does to a sharp, clean picture, so that virtual things can get the same. */
#pragma once

#include "camera/optics.h"
#include "track/tag_blur.h"

enum { GN_RECENT_TAGS = 12 };

/* Zeroed, it is ready. */
typedef struct {
    gn_optics result;
    bool followed; /* the sheet, in the last frame */
    gn_pose pose;
    double time_s;
    int next_tag, measured;
    struct {
        gn_blur blur, streak; /* the second is what the motion would make of an exposure of a second */
    } recent[GN_RECENT_TAGS];
    double agreement, evidence; /* the sums of a regression of the one on the other */
    gn_roughness roughness;
    bool knows_grain;
} gn_optics_meter;

/* `view` is NULL while the sheet is lost. With no board, only the grain is measured. A frame that comes again
 * changes nothing. */
void gn_optics_meter_update(gn_optics_meter *meter, const gn_board *board, const gn_frame *frame,
                            const gn_view *view);
