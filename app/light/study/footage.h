/* Opens a clip for the passes of a study that leap about in it. Use it from one thread at a time. */
#pragma once

#include "camera/capture/capture.h"

/* A zeroed footage is closed. */
typedef struct {
    gn_video_file *video;
    bool mirror;
    int frame_count; /* It is counted without decoding, so it may be a few too many. */
} gn_footage;

/* The caller closes the footage even after failure. Cancelling is a failure that sets no error. */
bool gn_footage_open(gn_footage *footage, const gn_capture_options *options, gn_progress progress,
                     gn_error *error);
void gn_footage_close(gn_footage *footage);

/* Reads the frame at a place, whose image the caller frees. Cancelling is a failure that sets no error. */
bool gn_footage_read(gn_footage *footage, gn_video_place place, gn_progress progress, gn_frame *frame,
                     gn_error *error);
