#include "session/live/transport.h"

#include "core/clock.h"

static const double FRAME_TIMEOUT_S = 0.05;
static const double IDLE_S = 0.25;        /* The time between redraws of a frame on which nothing changes. */
static const double MAX_LATENESS_S = 0.5; /* A video that falls further behind does not try to catch up. */
static const double RATE_WINDOW_S = 0.5;  /* The frame rate is averaged over this time. */

static bool is_holding(const gn_transport *transport, const gn_pipeline_result *result,
                       const gn_transport_controls *controls) {
    return !transport->owes_frame &&
           (transport->has_ended ||
            (controls->is_paused && result->source.kind == GN_SOURCE_VIDEO && result->shot));
}

void gn_transport_obey(gn_transport *transport, gn_pipeline *pipeline, gn_transport_controls *controls) {
    if (!gn_is_clip(gn_pipeline_last_result(pipeline).source)) {
        controls->seeks = false;
        controls->steps = 0;
        return;
    }
    if (controls->seeks)
        gn_pipeline_seek(pipeline, controls->seek_s);
    else if (controls->steps)
        gn_pipeline_seek_by(pipeline, controls->steps);
    else
        return;
    controls->steps *= controls->seeks;
    controls->seeks = transport->has_ended = transport->is_playing = false;
    transport->owes_frame = true;
}

/* A webcam sets its own pace. A video plays in real time, or slower if it must: it drops no frame. */
double gn_transport_due_s(const gn_transport *transport, const gn_pipeline *pipeline,
                          const gn_transport_controls *controls, bool is_changing) {
    const gn_pipeline_result result = gn_pipeline_last_result(pipeline);
    if (is_holding(transport, &result, controls))
        return transport->drawn_s + (is_changing || result.refining ? result.source.interval_s : IDLE_S);
    return result.source.kind == GN_SOURCE_VIDEO && transport->is_playing
               ? transport->origin_s + result.frame->time_s + result.source.interval_s
               : 0;
}

static void note_frame(gn_transport *transport, const gn_pipeline_result *result) {
    const double time_s = result->frame->time_s, now_s = gn_now_s();
    /* Playback is timed from the end of its first frame, which may wait for a seek, the solver or shaders. */
    if (!transport->is_playing) {
        transport->origin_s = now_s - time_s - result->source.interval_s;
        transport->rate_start_s = now_s;
        transport->rate_frames = -1;
    } else if (transport->drawn_s - (transport->origin_s + time_s) > MAX_LATENESS_S) {
        transport->origin_s = transport->drawn_s - time_s;
    }
    transport->is_playing = true;
    transport->owes_frame = false;
    transport->rate_frames++;
    if (now_s - transport->rate_start_s > RATE_WINDOW_S) {
        transport->frames_per_s = (float)(transport->rate_frames / (now_s - transport->rate_start_s));
        transport->rate_start_s = now_s;
        transport->rate_frames = 0;
    }
}

gn_turn gn_transport_turn(gn_transport *transport, gn_pipeline *pipeline,
                          const gn_transport_controls *controls, const gn_scene *scene,
                          const gn_pipeline_settings *settings, gn_error *error) {
    gn_pipeline_result result = gn_pipeline_last_result(pipeline);
    const double now_s = gn_now_s(), elapsed_s = now_s - transport->drawn_s;
    transport->drawn_s = now_s;
    if (is_holding(transport, &result, controls)) {
        /* Time goes on in a photo, so that its objects can move. In a video it is the frame's. */
        transport->is_playing = false;
        return gn_pipeline_repeat(pipeline, scene, settings,
                                  result.source.kind == GN_SOURCE_PHOTO ? elapsed_s : 0, error)
                   ? GN_TURN_REPEATED
                   : GN_TURN_FAILED;
    }
    const gn_capture_status status = gn_pipeline_step(pipeline, scene, settings, FRAME_TIMEOUT_S, error);
    result = gn_pipeline_last_result(pipeline);
    if (status == GN_CAPTURE_FRAME)
        note_frame(transport, &result);
    if (status == GN_CAPTURE_ENDED) {
        transport->has_ended = true;
        transport->owes_frame = false;
    }
    return status == GN_CAPTURE_FRAME                                            ? GN_TURN_ADVANCED
           : status == GN_CAPTURE_FAILED                                         ? GN_TURN_FAILED
           : status == GN_CAPTURE_ENDED && result.source.kind == GN_SOURCE_VIDEO ? GN_TURN_ENDED
                                                                                 : GN_TURN_WAITED;
}
