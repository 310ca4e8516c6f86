/* Follows what the camera does to a sharp, clean picture, so that virtual things can get the same. */
#pragma once

#include "core/filter/grain.h"
#include "track/tag_blur.h"

typedef struct {
    gn_blur softness; /* all the blur that the camera's motion does not explain, the pixels' width included */
    float exposure_s;
    gn_grain grain;
    int64_t frame;
    gn_pose earlier; /* the pose in the frame before, */
    float elapsed_s; /* which was so long ago; 0 if it is not known */
} gn_optics;

/* The whole blur of a point that stands still on the desk. */
gn_blur gn_optics_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm);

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
