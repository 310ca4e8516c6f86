/* Records frames to a video on a thread of its own. Call these from one other thread. */
#pragma once

#include "io/path.h"
#include "output/video_writer.h"

typedef struct gn_recorder gn_recorder;

/* A `live` recorder drops frames rather than make the caller wait. The rest keep their times. */
gn_recorder *gn_recorder_start(const gn_video_options *options, bool live, gn_error *error);

/* Takes the frame's pixels. Returns false once recording has failed; finishing then tells why. */
bool gn_recorder_add(gn_recorder *recorder, gn_frame *frame);

/* Writes what is queued, and closes the file. Accepts a NULL recorder. */
bool gn_recorder_finish(gn_recorder **recorder, gn_error *error);

/* A name that no file has yet, from the date and time: "gnomon-2026-01-31-120000.mp4". */
bool gn_take_name(const char *ending, gn_path *path, gn_error *error);
