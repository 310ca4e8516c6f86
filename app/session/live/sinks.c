#include "session/live/sinks.h"

#include <string.h>

#include "core/clock.h"
#include "output/recorder.h"

static gn_feed feed_of(const gn_window_sinks *sinks, const gn_pipeline *pipeline, bool is_live) {
    gn_feed feed = gn_pipeline_feed(pipeline);
    feed.is_live = is_live;
    feed.should_stop = sinks->job->should_stop;
    return feed;
}

static void adopt_newest(gn_window_sinks *sinks, bool is_whole) {
    int last = 0;
    while (gn_outputs_status(sinks->outputs, last + 1))
        last++;
    const gn_sink_status *status = gn_outputs_status(sinks->outputs, last);
    sinks->known[sinks->count++] = (gn_window_sink){.id = status->id, .is_whole = is_whole};
    if (status->kind == GN_SINK_VIDEO)
        sinks->recording_since_s = gn_now_s();
}

/* A file gets every frame of a video, unless it has a microphone's sound, which will not wait. */
bool gn_window_sinks_open_job(gn_window_sinks *sinks, const gn_pipeline *pipeline, gn_error *error) {
    gn_job single = *sinks->job;
    single.sink_count = 1;
    for (; single.sinks < sinks->job->sinks + sinks->job->sink_count; single.sinks++) {
        const gn_sink_kind kind = single.sinks->kind;
        const bool is_whole = gn_pipeline_feed(pipeline).source.kind == GN_SOURCE_VIDEO &&
                              !single.sinks->microphone && kind != GN_SINK_STILL && kind != GN_SINK_CAMERA &&
                              kind != GN_SINK_STREAM;
        const gn_feed feed = feed_of(sinks, pipeline, !is_whole);
        if (!gn_job_open_sinks(&single, sinks->outputs, &feed, error))
            return false;
        adopt_newest(sinks, is_whole);
    }
    return true;
}

static const gn_sink_status *status_of(const gn_window_sinks *sinks, const gn_window_sink *sink) {
    return gn_outputs_find(sinks->outputs, sink->id);
}

static void end(gn_window_sinks *sinks, gn_window_sink *sink, const gn_pipeline *pipeline) {
    if (!sink->is_ending)
        gn_outputs_end(sinks->outputs, sink->id, pipeline ? gn_pipeline_last_result(pipeline).shot : NULL);
    sink->is_ending = true;
}

static bool open_asked(gn_window_sinks *sinks, const gn_sink_switch *asked, const gn_pipeline *pipeline,
                       gn_error *error) {
    if (!pipeline || !gn_pipeline_last_result(pipeline).shot)
        return gn_fail(error, "there is no picture yet; choose a camera, or open a clip");
    gn_path target = asked->target;
    const gn_sink_request request = {.kind = asked->kind,
                                     .target = target.text,
                                     .microphone = asked->has_microphone ? asked->microphone.text : NULL};
    const gn_feed feed = feed_of(sinks, pipeline, true);
    if (!target.text[0] && asked->kind != GN_SINK_CAMERA) {
        /* A file that is still being written has no name on disk yet, so it might be named twice. */
        for (const gn_window_sink *sink = sinks->known; sink < sinks->known + sinks->count; sink++)
            while (sink->is_ending && status_of(sinks, sink)->kind == asked->kind &&
                   !status_of(sinks, sink)->is_finished &&
                   !gn_path_exists(status_of(sinks, sink)->target.text))
                gn_sleep_s(0.005);
        if (!gn_take_name(asked->kind == GN_SINK_STILL ? ".png" : ".mp4", &target, error))
            return false;
    }
    if (!gn_outputs_open(sinks->outputs, &request, &feed, error))
        return false;
    adopt_newest(sinks, false);
    if (asked->kind == GN_SINK_STILL)
        end(sinks, &sinks->known[sinks->count - 1], pipeline);
    return true;
}

void gn_window_sinks_toggle(gn_window_sinks *sinks, const gn_sink_switch *asked,
                            const gn_pipeline *pipeline) {
    bool was_on = false;
    for (gn_window_sink *sink = sinks->known;
         asked->kind != GN_SINK_STILL && sink < sinks->known + sinks->count; sink++)
        if (!sink->is_ending && status_of(sinks, sink)->kind == asked->kind) {
            end(sinks, sink, pipeline);
            was_on = true;
        }
    gn_error error;
    if (!was_on && !open_asked(sinks, asked, pipeline, &error))
        gn_tell(sinks->job->pipeline.capture.listener, "%s", error.message);
}

void gn_window_sinks_end(gn_window_sinks *sinks, gn_sink_selection which, const gn_pipeline *pipeline) {
    for (gn_window_sink *sink = sinks->known; sink < sinks->known + sinks->count; sink++) {
        const gn_sink_kind kind = status_of(sinks, sink)->kind;
        if (sink->is_whole || which == GN_END_ALL || (which == GN_END_RECORDINGS && kind == GN_SINK_VIDEO) ||
            (which == GN_END_FILES && kind != GN_SINK_CAMERA))
            end(sinks, sink, pipeline);
    }
}

/* A virtual camera that fails has lost nothing, so it does not fail the run. */
static void close_and_tell(gn_window_sinks *sinks, const gn_sink_status status) {
    const gn_listener listener = sinks->job->pipeline.capture.listener;
    gn_error error;
    if (!gn_outputs_close(sinks->outputs, status.id, NULL, &error)) {
        sinks->has_failed |= status.kind != GN_SINK_CAMERA;
        if (!status.was_reported)
            gn_tell(listener, "%s", error.message);
    } else if (status.kind == GN_SINK_CAMERA) {
        gn_tell(listener, "the virtual camera is off");
    } else if (status.kind != GN_SINK_STREAM) {
        gn_tell(listener, "%s %s", status.kind == GN_SINK_VIDEO ? "recorded" : "saved", status.target.text);
    }
}

void gn_window_sinks_collect(gn_window_sinks *sinks, bool waits) {
    for (int i = 0; i < sinks->count;) {
        gn_window_sink *sink = &sinks->known[i];
        const gn_sink_status *status = status_of(sinks, sink);
        if (!status->failed && !(sink->is_ending && (waits || status->is_finished))) {
            i++;
            continue;
        }
        close_and_tell(sinks, *status);
        memmove(sink, sink + 1, (size_t)(--sinks->count - i) * sizeof *sink);
    }
}

int gn_window_sinks_list(const gn_window_sinks *sinks, gn_sink_status listed[GN_MAX_SINKS]) {
    int count = 0;
    for (const gn_window_sink *sink = sinks->known; sink < sinks->known + sinks->count; sink++)
        if (!sink->is_ending)
            listed[count++] = *status_of(sinks, sink);
    return count;
}

bool gn_window_sinks_take_whole(const gn_window_sinks *sinks) {
    for (const gn_window_sink *sink = sinks->known; sink < sinks->known + sinks->count; sink++)
        if (sink->is_whole && !sink->is_ending)
            return true;
    return false;
}
