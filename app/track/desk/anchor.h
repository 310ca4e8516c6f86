/* Decides where the board is, from the sheet and from the desk. There are three frames: the map's, which is
 * fixed to the desk; the sheet's, which may be slid over it; and the board's, in which the objects stand. All
 * three start out the same. Use an anchor from one thread at a time.
 *
 * For each frame, call gn_anchor_look, then track the sheet, and then call gn_anchor_resolve. */
#pragma once

#include "track/desk/locator.h"
#include "track/tracker.h"

/* An anchor owns its locator, and a zeroed one is empty. Others may read its fields, and call
 * gn_locator_learn. */
typedef struct {
    const gn_board *board; /* It is borrowed. */
    gn_locator locator;

    gn_anchor_kind source; /* This gave the present frame its pose. */
    gn_pose camera_from_board;
    gn_pose_information information;
    gn_pose map_from_sheet; /* The sheet lies here, or was last seen here. */
    gn_pose board_from_sheet;
    bool sheet_is_moving; /* It has moved over the desk within the last moment. */
    bool desk_is_plain;   /* The desk gave no pose when it last had the chance. */

    gn_pose map_from_board; /* The board was drawn here in the last frame that had a pose. */
    gn_motion offset; /* The board is this far from where its source puts it, after a change of source. */
    gn_pose marked;   /* This was map_from_sheet when the sheet was last found to have moved. */
    double moved_s, last_s;
    float map_focal_px,
        map_scale; /* The map was learnt with this focal length and this scale of the print. */
} gn_anchor;

/* Free the anchor whether or not this succeeds. */
bool gn_anchor_init(gn_anchor *anchor, const gn_board *board, int width, int height, gn_error *error);
void gn_anchor_free(gn_anchor *anchor);

/* Tells the anchor that the next frame does not follow the last. The map stays. */
void gn_anchor_cut(gn_anchor *anchor);

/* Forgets the map and the sheet's moves. The sheet is next seen at this place on the board. */
void gn_anchor_restart(gn_anchor *anchor, const gn_pose *board_from_sheet);

/* Follows the desk into a new frame, whose view is borrowed until the next call. If that succeeds, it writes
 * where the sheet should be, and returns true. */
bool gn_anchor_look(gn_anchor *anchor, const gn_view *view, double time_s, gn_pose *camera_from_sheet);

/* Settles the frame's pose. With `holds_to_desk`, the board stays where it is when the sheet moves. */
void gn_anchor_resolve(gn_anchor *anchor, const gn_tracking *sheet, bool holds_to_desk);

/* Returns the sheet's pose in the present frame, as far as it is known. The frame must have a pose. */
gn_pose gn_anchor_camera_from_sheet(const gn_anchor *anchor);
