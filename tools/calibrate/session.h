/* Gathers views for gnomon-calibrate, from photos, a video or a webcam. Use a session from the main thread
 * only. */
#pragma once

#include "camera/capture/capture.h"
#include "session/cli/arguments.h"
#include "track/calibrate/solve.h"

/* A session is large, so keep it off the stack. */
typedef struct {
    gn_terminal *terminal;
    gn_chessboard chessboard;
    gn_board sheet;
    /* Which targets to look for. Finding one ends the search for the other. */
    bool try_sheet, try_chessboard;
    gn_view_set views;
    gn_orientation orientation; /* The views are of the sensor's pictures, turned so. */
    gn_target_detection latest; /* The target in the latest picture. */
    /* The remaining fields serve only a webcam. */
    gn_target_placement last_placement;
    gn_error advice; /* What the user should do next. */
    bool complete;   /* Whether the views are enough to calibrate from. */
    gn_curve_verdict bracket;
} session;

/* Adds the photos' views, each as if the camera had been held as it was for most. A photo is reported and
 * left out if it shows no target, differs in size from most, or repeats a view. */
bool gather_photos(session *work, char *const *paths, int count, gn_error *error);

bool gather_video(session *work, gn_capture *video, gn_error *error);

/* Keeps a frame's view if the target is steady and newly placed, and updates the advice. */
bool take_live_frame(session *work, const gn_image *image, gn_error *error);

/* Both guides run until the views are complete, or the user stops. */
bool guide_in_terminal(session *work, gn_capture *webcam, gn_error *error);
bool guide_in_window(session *work, gn_capture *webcam, gn_error *error);

/* Sets the session's `bracket`. A camera that does not allow one is no failure. */
bool bracket_exposure(session *work, gn_capture *webcam, gn_error *error);
