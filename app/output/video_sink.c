/* Records a video file. The writer does all the work. */
#include "output/video_writer.h"

static void *open_video(const gn_sink_setup *setup, gn_error *error) {
    return gn_video_writer_open(setup, NULL, error);
}

static bool write_video(void *sink, const gn_picture *picture, const gn_stamp *stamp, gn_error *error) {
    return gn_video_writer_add(sink, picture, stamp, error);
}

static bool idle_video(void *sink, gn_error *error) {
    return gn_video_writer_idle(sink, error);
}

static bool close_video(void *sink, bool has_failed, gn_error *error) {
    (void)has_failed;
    gn_video_writer *writer = sink;
    return gn_video_writer_close(&writer, error);
}

const gn_picture_sink_type gn_video_sink = {open_video, write_video, idle_video, close_video};
