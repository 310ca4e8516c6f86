/* Follows the printed sheet through camera frames. Use a tracker from one thread at a time. */
#pragma once

#include "camera/view.h"
#include "track/board.h"
#include "track/pose_fit.h"

typedef struct gn_tracker gn_tracker;

typedef struct {
    const gn_board *board; /* Borrowed board, which must outlive the tracker. */
    /* Intrinsics, which are copied. With NULL, the focal length is estimated from the sheet. */
    const gn_camera *camera;
    float
        guessed_focal_px; /* That estimate starts here, and the sheet overrules it; 0 means a typical lens. */
    int width, height;    /* Size of every frame, in pixels. */
    bool zooms; /* An estimated focal length is to follow each frame closely, at the cost of more noise. */
    bool is_unsmoothed; /* Each pose is its own frame's alone, for a caller that smooths both ways. */
} gn_tracker_options;

typedef enum {
    GN_SHEET_LOST,
    GN_SHEET_MIRRORED, /* The sheet is in view, but the picture is flipped, as a selfie is. */
    GN_SHEET_TRACKED
} gn_sheet_state;

/* What the board's pose was measured from. The subject is the sheet, or else a face. */
typedef enum { GN_ANCHOR_NONE, GN_ANCHOR_SUBJECT, GN_ANCHOR_DESK } gn_anchor_kind;

/* Unless the state is GN_SHEET_TRACKED, the pose is the last tracked one, or the identity before any. */
typedef struct {
    gn_sheet_state state;
    gn_pose camera_from_board;
    gn_camera camera; /* The given intrinsics, or a pinhole with the estimated focal length. */
    int tags_seen;
    float focal_uncertainty; /* Relative standard deviation of the focal length; 0 if calibrated. */
    gn_pose_information information;
} gn_tracking;

gn_tracker *gn_tracker_create(const gn_tracker_options *options, gn_error *error);
void gn_tracker_destroy(gn_tracker **tracker);

/* Tells the tracker that its board has been reshaped, and `growth` times as large as it was. */
void gn_tracker_note_reshaped(gn_tracker *tracker, float growth);

/* Tells the tracker where the sheet should be in the next frame, from another source of the camera's pose. It
 * looks there first, and searches the whole frame only now and then. */
void gn_tracker_expect(gn_tracker *tracker, const gn_pose *camera_from_board);

/* Tells the tracker that the next frame does not follow the last, so that it is searched like a first one. */
void gn_tracker_cut(gn_tracker *tracker);

/* Finds the sheet in the next frame. A lost sheet is a result: the function returns false only on an
 * error. */
bool gn_tracker_update(gn_tracker *tracker, const gn_frame *frame, const gn_response *response,
                       gn_tracking *tracking, gn_error *error);
