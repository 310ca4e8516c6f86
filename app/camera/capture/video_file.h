/* Reads a video file as a player shows it, frame after frame or at any place. Use a reader from one thread at
 * a time. */
#pragma once

#include "core/image.h"
#include "core/threads.h"
#include "io/photo/orientation.h"

typedef struct gn_video_file gn_video_file;

typedef enum { GN_READ_FRAME, GN_READ_END, GN_READ_FAILED } gn_read;

/* Opens a video, or returns NULL. With `loop`, the video starts again at its end, while times and indices go
 * on rising. */
gn_video_file *gn_video_file_open(const char *path, bool loop, gn_listener listener, gn_error *error);
void gn_video_file_close(gn_video_file **video);

/* From now on, frames keep their `yuv` wherever a recording can use it. */
void gn_video_file_keep_yuv(gn_video_file *video);

/* Decodes the next frame, which the caller frees. Every frame has square pixels, and the size of the
 * first. Damaged frames are skipped, and the listener is warned once. */
gn_read gn_video_file_read(gn_video_file *video, gn_frame *frame, gn_error *error);

/* A place in a video is so many frames after the one that shows at a time. Both are clamped to the video. */
typedef struct {
    double time_s;
    int frames;
    bool is_looped; /* The time is that of a frame which a looping reader gave, so it may be in a later pass.
                     */
} gn_video_place;

/* Makes the next read give exactly the frame at a place, with the time that it has in the first pass. A frame
 * must have been read before. It decodes from the nearest keyframe, or from the start if the file lacks
 * timestamps, and a short step back keeps up to 96 MB of frames for the next. If `progress` cancels, it
 * returns GN_READ_END, and another seek must come before any read. */
gn_read gn_video_file_seek(gn_video_file *video, gn_video_place place, gn_progress progress, gn_error *error);

/* Counts the frames without decoding them, which may be a few too many. A frame must have been read before.
 * Returns false if `progress` cancels. */
bool gn_video_file_count(gn_video_file *video, gn_progress progress, int *count);

/* Returns the time of the nearest keyframe within `reach_s` of a time, or else that time. The frames must
 * have been counted. */
double gn_video_file_keyframe_near(const gn_video_file *video, double time_s, double reach_s);

/* Returns the mean time between frames that the file declares, or 1/30 s if it declares none. */
double gn_video_file_interval_s(const gn_video_file *video);

/* Returns the pictures' length: as measured once the end has been read, and before that as the file declares
 * it, or 0 if it does not. */
double gn_video_file_duration_s(const gn_video_file *video);

/* Returns the first frame's timestamp on the file's own clock. Call it after the first read. */
double gn_video_file_origin_s(const gn_video_file *video);

/* Returns the width over the height of a pixel as the file stores it, before any rotation, or 0 if it is
 * square. Call it after the first read. */
float gn_video_file_pixel_aspect(const gn_video_file *video);

bool gn_video_file_has_sound(const gn_video_file *video);

/* Returns how the stored frames are turned to be upright. */
gn_orientation gn_video_file_orientation(const gn_video_file *video);
