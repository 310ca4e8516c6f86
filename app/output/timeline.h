/* Gives frames the times that they have in an output. The user may pause, scrub or loop a clip, or change the
 * camera, so a frame's own time can stand still or jump, while an output's only moves forward. A timeline is
 * a plain value. */
#pragma once

#include "core/image.h"

/* A run is a stretch in which the footage plays on without a pause or a jump. */
typedef struct {
    double time_s;
    double run_start_s; /* The frame's run began at this time. */
    /* Adding this to a time in the run gives the footage's time. It is NaN if the frame is not the
     * footage's. */
    double footage_offset_s;
} gn_stamp;

typedef enum {
    GN_TIME_OF_FOOTAGE, /* Frames keep their own spacing, and no clock is read. */
    GN_TIME_OF_VIEWER,  /* A clip that plays keeps its spacing, and all else lasts as long as it was seen. */
    GN_TIME_OF_CLOCK    /* Times are on gn_now_s's clock, as a microphone's are. */
} gn_timing;

/* Set the first two fields, and zero the rest. */
typedef struct {
    gn_timing timing;
    double interval_s; /* Nominal time between frames. */

    bool has_started;
    gn_stamp stamp;    /* The previous frame's. */
    gn_frame previous; /* Its pixels are not used. */
    double moment_s;   /* When it was captured, or else shown. */
    double latency_s;  /* From the latest capture until its frame came here. */
} gn_timeline;

/* Stamps the next frame, which has come at `now_s`. `is_footage` says that it is from the video whose sound
 * the output carries. */
gn_stamp gn_timeline_stamp(gn_timeline *timeline, const gn_frame *frame, bool is_footage, double now_s);
