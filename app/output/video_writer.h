/* Encodes pictures and their sound into a video that is playable at every moment, even after a crash. Use a
 * writer from one thread at a time. */
#pragma once

#include "io/pipe.h"
#include "output/picture_sink.h"

typedef struct gn_video_writer gn_video_writer;

/* Returns whether the name ends in .mp4, .mov or .mkv, which hold H.264, or in .webm, which holds VP9. */
bool gn_is_video_name(const char *path);

/* A kind of video file, with the encoders that it would get. The names are static. */
typedef struct {
    const char *ending, *sound_codec;
    const char *encoder; /* This is NULL if none starts, and the failure then says why. */
    gn_error failure;
    bool has_sound_encoder;
} gn_video_kind;

/* Tries the kind at an index from 0 on a feed, or returns false past the last. */
bool gn_video_kind_at(int index, const gn_feed *feed, gn_video_kind *kind);

/* Starts the setup's file, or Matroska in the pipe's backlog if `pipe` is not NULL. Both are borrowed. The
 * video has the source's size, with even sides. An existing file is replaced only once the new one has its
 * first frame. Returns NULL on failure. */
gn_video_writer *gn_video_writer_open(const gn_sink_setup *setup, gn_pipe *pipe, gn_error *error);

/* Encodes a picture, whose image may have any size. The first one's time becomes 0. After a failure, only
 * close the writer. */
bool gn_video_writer_add(gn_video_writer *writer, const gn_picture *picture, const gn_stamp *stamp,
                         gn_error *error);

/* Keeps recording the microphone while no picture comes. */
bool gn_video_writer_idle(gn_video_writer *writer, gn_error *error);

/* Finishes the video and frees the writer, which may be NULL. Returns false if it got no frame, or if writing
 * failed at any time; a file then keeps all that was written before. */
bool gn_video_writer_close(gn_video_writer **writer, gn_error *error);
