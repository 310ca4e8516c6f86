#include "light/study/footage.h"

#include "io/cv/images.h"

bool gn_footage_open(gn_footage *footage, const gn_capture_options *options, gn_progress progress,
                     gn_error *error) {
    gn_frame first = {0};
    footage->mirror = options->mirror;
    const bool ok = (footage->video = gn_video_file_open(options->input, false, (gn_listener){0}, error)) &&
                    gn_video_file_read(footage->video, &first, error) == GN_READ_FRAME &&
                    gn_video_file_count(footage->video, progress, &footage->frame_count);
    gn_frame_free(&first);
    return ok;
}

void gn_footage_close(gn_footage *footage) {
    gn_video_file_close(&footage->video);
}

bool gn_footage_read(gn_footage *footage, gn_video_place place, gn_progress progress, gn_frame *frame,
                     gn_error *error) {
    *frame = (gn_frame){0};
    return gn_video_file_seek(footage->video, place, progress, error) == GN_READ_FRAME &&
           gn_video_file_read(footage->video, frame, error) == GN_READ_FRAME &&
           gn_cv_orient(&frame->image, 0, footage->mirror, error);
}
