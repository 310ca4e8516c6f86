/* Measures the camera's blur, exposure time and grain from frame to frame, so that virtual objects can be
 * given the same. Use a meter from one thread at a time. */
#pragma once

#include "camera/optics.h"
#include "track/tag_blur.h"

enum { GN_RECENT_TAGS = 12 };

/* A zeroed meter is ready for use. Callers read only `result`. */
typedef struct {
    gn_optics result;
    bool was_tracked; /* Whether the previous frame had a pose. */
    gn_pose pose;
    double time_s;
    int next_tag, measured_tags;
    struct {
        gn_blur blur;   /* The blur measured on a tag. */
        gn_blur streak; /* The motion blur that an exposure of one second would give the tag. */
    } recent[GN_RECENT_TAGS];
    /* Decaying sums of a regression of the blur's elongation (y) on the streak's (x). The slope is the
     * exposure time squared. */
    double sum_xy, sum_xx;
    gn_noise_stats roughness;
    bool has_grain;
} gn_optics_meter;

/* Measures one frame. `view` is NULL while the sheet is lost. If `board` is NULL, only the grain is measured.
 * Passing the same frame again changes nothing. */
void gn_optics_meter_update(gn_optics_meter *meter, const gn_board *board, const gn_frame *frame,
                            const gn_view *view);
