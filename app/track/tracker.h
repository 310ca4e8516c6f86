/* Follows the printed sheet through camera frames. Use a tracker from one thread at a time. */
#pragma once

#include "camera/view.h"
#include "track/board.h"

typedef struct gn_tracker gn_tracker;

typedef struct {
    const gn_board *board;   /* borrowed; outlives the tracker */
    const gn_camera *camera; /* copied; NULL estimates the focal length from the sheet */
    int width, height;       /* of every frame */
} gn_tracker_options;

typedef enum {
    GN_SHEET_LOST,
    GN_SHEET_MIRRORED, /* it is in view, but the picture is flipped, as a selfie is */
    GN_SHEET_TRACKED
} gn_sheet_state;

/* Unless the state is GN_SHEET_TRACKED, the pose is the last one that was. */
typedef struct {
    gn_sheet_state state;
    gn_pose camera_from_board;
    gn_camera camera;
    int tags_seen;
    float focal_uncertainty; /* relative; 0 with a calibrated camera */
} gn_tracking;

gn_tracker *gn_tracker_create(const gn_tracker_options *options, gn_error *error);
void gn_tracker_destroy(gn_tracker **tracker);

/* Not finding the sheet is a result, not an error. */
bool gn_tracker_update(gn_tracker *tracker, const gn_frame *frame, const gn_response *response,
                       gn_tracking *tracking, gn_error *error);
