/* Encodes frames into a video file that is playable at every moment, even after a crash. Use a writer from
 * one thread at a time. */
#pragma once

#include "core/image.h"

typedef struct gn_video_writer gn_video_writer;

typedef struct {
    const char *path;       /* Name ending in .mp4, .mov or .mkv for H.264, or in .webm for VP9. */
    int width, height;      /* Size of every frame. An odd side is padded by one pixel. */
    double interval_s;      /* Nominal time between frames. Each frame keeps its own time. */
    const char *sound_path; /* The source video whose sound is carried over, or NULL for silence. */
    double sound_origin_s;  /* Time on the source's clock at which a frame's `time_s` is 0. */
    gn_listener listener;   /* Receiver of a warning if the sound has to be left out. */
} gn_video_options;

bool gn_is_video_name(const char *path);

/* Starts the file, or returns NULL. An existing file is replaced only once the new one has started. */
gn_video_writer *gn_video_writer_open(const gn_video_options *options, gn_error *error);

/* Encodes a frame, which stays the caller's. The first frame's time becomes 0. After a failure, only close
 * the writer. */
bool gn_video_writer_add(gn_video_writer *writer, const gn_frame *frame, gn_error *error);

/* Finishes the file and frees the writer. Returns false if writing failed at any time; the file then keeps
 * all that was written before. */
bool gn_video_writer_close(gn_video_writer **writer, gn_error *error);
