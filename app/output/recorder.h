/* Encodes frames into a video on a thread of its own. Use a recorder from one thread at a time. */
#pragma once

#include "io/path.h"
#include "output/video_writer.h"

typedef struct gn_recorder gn_recorder;

/* Opens the file and starts the thread, or returns NULL. When the encoder falls behind, a `live` recorder
 * drops its oldest queued frame, and any other makes the caller wait. Frames keep their own times either
 * way. */
gn_recorder *gn_recorder_start(const gn_video_options *options, bool live, gn_error *error);

/* Queues a frame, and takes ownership of its pixels. Returns false once recording has failed;
 * gn_recorder_finish then gives the cause. */
bool gn_recorder_add(gn_recorder *recorder, gn_frame *frame);

/* Writes the queued frames, closes the file and frees the recorder. Accepts a NULL recorder. */
bool gn_recorder_finish(gn_recorder **recorder, gn_error *error);

/* Makes an unused file name from the local date and time, such as "gnomon-2026-01-31-120000.mp4". */
bool gn_take_name(const char *ending, gn_path *path, gn_error *error);
