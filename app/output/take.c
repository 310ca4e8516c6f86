#include "output/take.h"

#include <stdlib.h>

#include "io/file.h"
#include "io/image_file.h"
#include "output/recorder.h"
#include "render/gl/readback.h"

/* Each frame reaches the recorder one frame late, so that nothing waits for OpenGL. */
typedef struct {
    gn_recorder *recorder;
    gn_readback readback;
    gn_frame pending; /* Index and time of the frame that is being read back. */
} take;

static void *open_video(const gn_sink_request *request, const gn_feed *feed, gn_error *error) {
    const gn_video_options video = {.path = request->target,
                                    .width = feed->source.width,
                                    .height = feed->source.height,
                                    .interval_s = feed->source.interval_s,
                                    .sound_path = feed->has_sound ? feed->footage : NULL,
                                    .sound_origin_s = feed->source.origin_s,
                                    .listener = feed->listener};
    take *own = gn_alloc(1, sizeof *own, error);
    if (own && (own->recorder = gn_recorder_start(&video, feed->is_live, error)))
        return own;
    free(own);
    return NULL;
}

static bool deliver_pending(take *own, gn_error *error) {
    return !own->readback.pending ||
           (gn_readback_finish(&own->readback, &own->pending.image, error) &&
            (gn_recorder_add(own->recorder, &own->pending) || gn_fail(error, "the recording has failed")));
}

static bool add_to_video(void *sink, const gn_shot *shot, gn_error *error) {
    take *own = sink;
    if (!deliver_pending(own, error))
        return false;
    own->pending = (gn_frame){.index = shot->frame->index, .time_s = shot->frame->time_s};
    gn_readback_start(&own->readback, gn_renderer_framebuffer(shot->renderer), shot->frame->image.width,
                      shot->frame->image.height);
    return true;
}

static bool close_video(void *sink, const gn_shot *last, gn_error *error) {
    (void)last;
    take *own = sink;
    bool ok = deliver_pending(own, error);
    gn_readback_free(&own->readback);
    ok = gn_recorder_finish(&own->recorder, error) && ok;
    free(own);
    return ok;
}

static void *open_still(const gn_sink_request *request, const gn_feed *feed, gn_error *error) {
    (void)feed;
    gn_path *path = gn_output_check(request->target, error) ? gn_alloc(1, sizeof *path, error) : NULL;
    if (path)
        gn_path_set(path, NULL, "%s", request->target);
    return path;
}

static bool add_to_still(void *sink, const gn_shot *shot, gn_error *error) {
    (void)sink, (void)shot, (void)error;
    return true;
}

static bool close_still(void *sink, const gn_shot *last, gn_error *error) {
    gn_path *path = sink;
    gn_image composite = {0};
    const bool ok = last ? gn_renderer_read(last->renderer, &composite, error) &&
                               gn_image_write(path->text, &composite, error)
                         : gn_fail(error, "%s: there is no frame to write yet", path->text);
    gn_image_free(&composite);
    free(path);
    return ok;
}

const gn_sink_type gn_video_sink = {open_video, add_to_video, close_video};
const gn_sink_type gn_still_sink = {open_still, add_to_still, close_still};
