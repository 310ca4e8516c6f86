/* Gathers views for gnomon-calibrate, from photos, a video or a webcam. */
#pragma once

#include "camera/capture/capture.h"
#include "session/cli/arguments.h"
#include "track/calibrate/solve.h"

/* Large: allocate it. */
typedef struct {
    gn_terminal *terminal;
    gn_chessboard chessboard;
    gn_board sheet;
    bool try_sheet, try_chessboard; /* both, until one has been found */
    gn_view_set views;
    gn_target_detection latest;

    /* For a webcam. */
    gn_target_placement last_stance;
    gn_error wish; /* what the user should do next */
    bool complete;
} session;

/* Pictures that show no target, or have another size than most, are told of and left out. */
bool gather_photos(session *work, char *const *paths, int count, gn_error *error);

bool gather_video(session *work, gn_capture *video, gn_error *error);

/* Keeps a frame's view if it is steady and new, and updates the wish. */
bool take_live_frame(session *work, const gn_image *image, gn_error *error);

/* These run until the views are complete, or the user stops. */
bool guide_in_terminal(session *work, gn_capture *webcam, gn_error *error);
bool guide_in_window(session *work, gn_capture *webcam, gn_error *error);
