/* Decodes a video file as a player shows it: upright, with its own colour matrix, range and frame times, and
 * without high dynamic range. Use a reader from one thread at a time. */
#pragma once

#include "core/image.h"

typedef struct gn_video_file gn_video_file;

typedef enum { GN_READ_FRAME, GN_READ_END, GN_READ_FAILED } gn_read;

/* Opens a video, or returns NULL. With `loop`, the video starts again at its end, while times and indices go
 * on rising. */
gn_video_file *gn_video_file_open(const char *path, bool loop, gn_listener listener, gn_error *error);
void gn_video_file_close(gn_video_file **video);

/* Decodes the next frame, whose image the caller frees. Every frame has the size of the first. Damaged frames
 * are skipped, and the listener is warned once. */
gn_read gn_video_file_read(gn_video_file *video, gn_frame *frame, gn_error *error);

/* Returns the mean time between frames that the file declares, or 1/30 s if it declares none. */
double gn_video_file_interval_s(const gn_video_file *video);

/* Returns the length that the file declares, or 0 if it is unknown. */
double gn_video_file_duration_s(const gn_video_file *video);

/* Returns the first frame's timestamp on the file's own clock. Call it after the first read. */
double gn_video_file_origin_s(const gn_video_file *video);

bool gn_video_file_has_sound(const gn_video_file *video);
