/* Encodes frames into a file that is playable at every moment. Use it from one thread at a time. */
#pragma once

#include "core/image.h"

typedef struct gn_video_writer gn_video_writer;

typedef struct {
    const char *path;  /* .mp4, .mov or .mkv for H.264; .webm for VP9 */
    int width, height; /* an odd size is padded by one pixel */
    double interval_s; /* between frames, nominally; each frame has its own time */

    const char *sound_path; /* the video that the frames came from, whose sound goes along; may be NULL */
    double sound_origin_s;  /* its own clock at the frames' time 0 */
    gn_listener listener;   /* hears if the sound has to be left out */
} gn_video_options;

bool gn_is_video_name(const char *path);

/* A file of that name is replaced only once the new one has started. */
gn_video_writer *gn_video_writer_open(const gn_video_options *options, gn_error *error);

/* The first frame's time becomes 0. After a failure, only close the writer. */
bool gn_video_writer_add(gn_video_writer *writer, const gn_frame *frame, gn_error *error);

/* Finishes the file. If it failed, now or before, the file keeps all that was written. */
bool gn_video_writer_close(gn_video_writer **writer, gn_error *error);
