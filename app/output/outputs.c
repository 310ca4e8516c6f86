#include "output/outputs.h"

#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "output/letterbox.h"
#include "output/recorder.h"
#include "output/targets.h"
#include "render/composite/readback.h"
#include "render/renderer.h"

/* The folder handover builds on this one, so its headers may not be included here. */
extern const gn_sink_type gn_passes_sink, gn_export_sink;

static const double LIVE_OPEN_WAIT_S = 0.03;

/* A rescue cannot use OpenGL, so it has only the pictures that were read back before. A frame that took this
 * long is therefore read back at once, and a sink that wants only the last picture gets one this often. */
static const double AT_RISK_S = 0.25;

/* A kind of sink takes either whole shots or pictures. */
static const struct {
    const gn_sink_type *of_shots;
    const gn_picture_sink_type *of_pictures;
    bool takes_only_last, has_sound, has_fixed_size;
    bool takes_patches; /* A picture of its own size needs no image, if it has a patch. */
    bool is_watched;    /* Another program shows it as it comes, so its pictures must not wait. */
} KINDS[GN_SINK_KINDS] = {
    [GN_SINK_VIDEO] = {.of_pictures = &gn_video_sink,
                       .has_sound = true,
                       .has_fixed_size = true,
                       .takes_patches = true},
    [GN_SINK_STILL] = {.of_pictures = &gn_still_sink, .takes_only_last = true},
    [GN_SINK_STILLS] = {.of_pictures = &gn_still_sink},
    [GN_SINK_STREAM] = {.of_pictures = &gn_stream_sink,
                        .has_sound = true,
                        .has_fixed_size = true,
                        .takes_patches = true,
                        .is_watched = true},
    [GN_SINK_CAMERA] = {.of_pictures = &gn_camera_sink, .has_fixed_size = true, .is_watched = true},
    [GN_SINK_PASSES] = {.of_shots = &gn_passes_sink},
    [GN_SINK_EXPORT] = {.of_shots = &gn_export_sink},
};

typedef struct {
    gn_sink_status status;
    gn_listener listener;
    gn_error failure; /* The cause of a failure on this thread. A recorder keeps its own. */
    bool has_ended, is_rescued;
    void *state; /* This belongs to a sink of shots, and the rest to a sink of pictures. */

    gn_recorder *recorder;
    int width, height;
    gn_path footage; /* The sink carries this video's sound. It is empty if there is none. */
    bool has_other_feed, has_told_size, has_told_silence;
    gn_timeline timeline;
    bool awaits_readback;
    double awaited_s; /* When it last began to await a picture, on gn_now_s's clock. */
} open_sink;

struct gn_outputs {
    open_sink *sinks[GN_MAX_SINKS];
    int count, last_id;
    gn_readback readback;
    gn_picture_plan plan; /* This is for the pending readback. */
    double added_s;       /* When the last shot came, on gn_now_s's clock. */
    /* It is held off while the list or a sink changes, but not while OpenGL finishes a frame. */
    gn_rescue *rescue;
    gn_rescue_step rescue_step;
};

static const char *name_of(const open_sink *sink) {
    return gn_sink_name(sink->status.kind, sink->status.target.text);
}

static const gn_sink_status *refresh(open_sink *sink) {
    if (sink->recorder) {
        const gn_recorder_state state = gn_recorder_state_of(sink->recorder);
        sink->status.failed |= state >= GN_RECORDER_FAILED;
        sink->status.was_reported |= state == GN_RECORDER_FAILED_AND_TOLD;
        sink->status.is_opening = state == GN_RECORDER_OPENING;
        sink->status.is_finished = state >= GN_RECORDER_FINISHED;
    }
    return &sink->status;
}

static bool is_taking_shots(open_sink *sink) {
    return !sink->has_ended && !refresh(sink)->failed;
}

/* Call it with the cause in the sink's `failure`. */
static void report_failure(open_sink *sink) {
    sink->status.failed = sink->status.was_reported = true;
    gn_tell(sink->listener, "%s", sink->failure.message);
}

static void close_sink_of_shots(open_sink *sink, const gn_shot *last) {
    sink->status.failed |= !KINDS[sink->status.kind].of_shots->close(
        sink->state, last, sink->status.failed ? NULL : &sink->failure);
    sink->status.is_finished = true;
}

/* Frees nothing of the list, since its own thread may still ask for a status. */
static bool rescue_sink(open_sink *sink, gn_error *error) {
    sink->is_rescued = true;
    if (sink->recorder)
        return gn_recorder_drain(sink->recorder, error);
    if (!sink->has_ended)
        close_sink_of_shots(sink, NULL);
    return !sink->status.failed || gn_fail(error, "%s", sink->failure.message);
}

static bool rescue_all(void *context, gn_error *error) {
    const gn_outputs *outputs = context;
    for (int i = 0; i < outputs->count; i++)
        if (outputs->sinks[i]->recorder)
            gn_recorder_end(outputs->sinks[i]->recorder);
    bool ok = true;
    for (int i = 0; i < outputs->count; i++) {
        open_sink *sink = outputs->sinks[i];
        gn_error cause;
        if (sink->is_rescued)
            continue;
        if (rescue_sink(sink, &cause)) {
            if (!KINDS[sink->status.kind].is_watched)
                gn_tell(sink->listener, "wrote %s", name_of(sink));
            continue;
        }
        const bool was_reported = sink->recorder
                                      ? gn_recorder_state_of(sink->recorder) == GN_RECORDER_FAILED_AND_TOLD
                                      : sink->status.was_reported;
        if (ok && was_reported)
            gn_error_set(error, "%s: this output failed; see above", name_of(sink));
        else if (ok)
            gn_error_set(error, "%s", cause.message);
        else if (!was_reported && sink->status.frames)
            gn_tell(sink->listener, "%s", cause.message);
        ok = false;
    }
    return ok;
}

gn_outputs *gn_outputs_create(gn_rescue *rescue, gn_error *error) {
    gn_outputs *outputs = gn_alloc(1, sizeof *outputs, error);
    if (!outputs)
        return NULL;
    *outputs = (gn_outputs){.rescue = rescue, .rescue_step = {.run = rescue_all, .context = outputs}};
    gn_rescue_add(rescue, &outputs->rescue_step);
    return outputs;
}

static bool start_recorder(open_sink *sink, const gn_sink_request *request, const gn_feed *feed,
                           gn_error *error) {
    const bool has_sound = KINDS[request->kind].has_sound, has_microphone = has_sound && request->microphone;
    const bool may_drop = feed->is_live || request->kind == GN_SINK_CAMERA;
    sink->width = feed->source.width;
    sink->height = feed->source.height;
    sink->timeline = (gn_timeline){.timing = has_microphone  ? GN_TIME_OF_CLOCK
                                             : feed->is_live ? GN_TIME_OF_VIEWER
                                                             : GN_TIME_OF_FOOTAGE,
                                   .interval_s = feed->source.interval_s};
    if (has_sound && !has_microphone && feed->has_sound && feed->footage &&
        !gn_path_set(&sink->footage, error, "%s", feed->footage))
        return false;
    sink->recorder = gn_recorder_start(KINDS[request->kind].of_pictures, request, feed, may_drop, error);
    return sink->recorder &&
           (gn_recorder_wait_until_open(sink->recorder, feed->is_live ? LIVE_OPEN_WAIT_S : INFINITY) ||
            gn_recorder_finish(&sink->recorder, error));
}

static bool check_room(const gn_outputs *outputs, const gn_sink_request *request, gn_error *error) {
    const char *name = gn_sink_name(request->kind, request->target);
    for (int i = 0; i < outputs->count; i++) {
        const gn_sink_status *other = refresh(outputs->sinks[i]);
        if (!other->is_finished &&
            gn_sinks_collide(request, &(gn_sink_request){.kind = other->kind, .target = other->target.text}))
            return gn_fail(error, "%s: another output is writing there", name);
    }
    return outputs->count < GN_MAX_SINKS ||
           gn_fail(error, "%s: there can be at most %d outputs at once", name, GN_MAX_SINKS);
}

int gn_outputs_open(gn_outputs *outputs, const gn_sink_request *request, const gn_feed *feed,
                    gn_error *error) {
    open_sink *sink = check_room(outputs, request, error) && gn_sink_check(request, error)
                          ? gn_alloc(1, sizeof *sink, error)
                          : NULL;
    if (!sink)
        return 0;
    sink->status.kind = request->kind;
    sink->listener = feed->listener;
    const gn_sink_type *of_shots = KINDS[request->kind].of_shots;
    if (!gn_path_set(&sink->status.target, error, "%s", request->target) ||
        !(of_shots ? (sink->state = of_shots->open(request, feed, error)) != NULL
                   : start_recorder(sink, request, feed, error))) {
        free(sink);
        return 0;
    }
    sink->status.id = ++outputs->last_id;
    gn_rescue_hold(outputs->rescue);
    outputs->sinks[outputs->count++] = sink;
    gn_rescue_release(outputs->rescue);
    for (int i = 0; outputs->count > 1 && i < outputs->count; i++)
        if (outputs->sinks[i]->recorder)
            gn_recorder_note_company(outputs->sinks[i]->recorder);
    return sink->status.id;
}

void gn_outputs_change_feed(gn_outputs *outputs, const gn_feed *feed) {
    for (int i = 0; i < outputs->count; i++)
        outputs->sinks[i]->has_other_feed =
            !feed->footage || !gn_path_same_file(feed->footage, outputs->sinks[i]->footage.text);
}

void gn_outputs_flush(gn_outputs *outputs) {
    if (!outputs->readback.pending)
        return;
    gn_image image;
    gn_error cause;
    gn_picture *picture = gn_readback_finish(&outputs->readback, &image, &cause)
                              ? gn_picture_create(&outputs->plan, &image, &cause)
                              : NULL;
    gn_picture_plan_free(&outputs->plan);
    gn_rescue_hold(outputs->rescue);
    /* A file's queue may make this thread wait, so the sinks that are watched come first. */
    for (int turn = 0; turn < 2 * outputs->count; turn++) {
        open_sink *sink = outputs->sinks[turn % outputs->count];
        if (!sink->awaits_readback || (turn < outputs->count && !KINDS[sink->status.kind].is_watched))
            continue;
        sink->awaits_readback = false;
        if (picture) {
            gn_recorder_add(sink->recorder, picture, &sink->timeline.stamp);
        } else {
            gn_error_set(&sink->failure, "%s: %s", name_of(sink), cause.message);
            report_failure(sink);
        }
    }
    gn_rescue_release(outputs->rescue);
    gn_picture_release(&picture);
}

static bool has_size_of(const open_sink *sink, const gn_frame *frame) {
    return frame->image.width == sink->width && frame->image.height == sink->height;
}

static void start_readback(gn_outputs *outputs, const gn_shot *shot) {
    const gn_composite *composite = gn_renderer_composite(shot->renderer);
    bool needs_image = false;
    for (int i = 0; i < outputs->count; i++) {
        const open_sink *sink = outputs->sinks[i];
        needs_image |= sink->awaits_readback &&
                       !(KINDS[sink->status.kind].takes_patches && has_size_of(sink, shot->frame));
    }
    outputs->plan = gn_picture_plan_of(shot->frame, composite->changed, needs_image);
    gn_readback_start(&outputs->readback, composite, outputs->plan.part);
}

static void await_picture(open_sink *sink, const gn_frame *frame, double now_s) {
    const bool is_resized = !has_size_of(sink, frame);
    const bool is_footage = !sink->has_other_feed && !is_resized && frame->captured_s <= 0;
    if (is_resized && KINDS[sink->status.kind].has_fixed_size && !sink->has_told_size) {
        sink->has_told_size = true;
        gn_tell(sink->listener, "%s: the picture is now %d x %d, and is scaled to fit %d x %d", name_of(sink),
                frame->image.width, frame->image.height, gn_even_side(sink->width),
                gn_even_side(sink->height));
    }
    if (!is_footage && sink->footage.text[0] && !sink->has_told_silence) {
        sink->has_told_silence = true;
        gn_tell(sink->listener, "%s: the input has changed, so it goes on without sound", name_of(sink));
    }
    gn_timeline_stamp(&sink->timeline, frame, is_footage, now_s);
    sink->awaits_readback = true;
    sink->awaited_s = now_s;
}

static void add_to_sink_of_shots(const gn_outputs *outputs, open_sink *sink, const gn_shot *shot) {
    glFinish();
    gn_rescue_hold(outputs->rescue);
    if (!KINDS[sink->status.kind].of_shots->add(sink->state, shot, &sink->failure))
        report_failure(sink);
    gn_rescue_release(outputs->rescue);
}

/* Files get each picture one shot late, so that nothing waits for OpenGL. That delay would show in a call, so
 * with a sink that is watched, all get it at once. */
void gn_outputs_add(gn_outputs *outputs, const gn_shot *shot) {
    const double now_s = gn_now_s();
    bool needs_pixels = false, is_urgent = outputs->rescue && now_s - outputs->added_s > AT_RISK_S;
    outputs->added_s = now_s;
    gn_outputs_flush(outputs);
    gn_rescue_hold(outputs->rescue);
    for (int i = 0; i < outputs->count; i++) {
        open_sink *sink = outputs->sinks[i];
        if (!is_taking_shots(sink))
            continue;
        sink->status.frames++;
        const bool needs_spare = outputs->rescue && now_s - sink->awaited_s > AT_RISK_S;
        if (sink->recorder && (!KINDS[sink->status.kind].takes_only_last || needs_spare)) {
            await_picture(sink, shot->frame, now_s);
            needs_pixels = true;
            is_urgent |= KINDS[sink->status.kind].is_watched;
        }
    }
    gn_rescue_release(outputs->rescue);
    if (needs_pixels)
        start_readback(outputs, shot);
    if (is_urgent)
        gn_outputs_flush(outputs);
    for (int i = 0; i < outputs->count; i++)
        if (outputs->sinks[i]->state && is_taking_shots(outputs->sinks[i]))
            add_to_sink_of_shots(outputs, outputs->sinks[i], shot);
}

static int index_of(const gn_outputs *outputs, int id) {
    for (int i = 0; i < outputs->count; i++)
        if (outputs->sinks[i]->status.id == id)
            return i;
    return -1;
}

void gn_outputs_end(gn_outputs *outputs, int id, const gn_shot *last) {
    const int index = index_of(outputs, id);
    open_sink *sink = index >= 0 ? outputs->sinks[index] : NULL;
    if (!sink || sink->has_ended)
        return;
    gn_outputs_flush(outputs);
    /* A photo's only shot has been read already, as the spare. */
    const bool has_last = sink->status.frames && sink->awaited_s == outputs->added_s;
    if (last && KINDS[sink->status.kind].takes_only_last && !has_last) {
        sink->awaits_readback = true;
        start_readback(outputs, last);
        gn_outputs_flush(outputs);
    }
    gn_rescue_hold(outputs->rescue);
    sink->has_ended = true;
    if (sink->recorder)
        gn_recorder_end(sink->recorder);
    else
        close_sink_of_shots(sink, last);
    gn_rescue_release(outputs->rescue);
}

void gn_outputs_rescue(gn_outputs *outputs, int id) {
    const int index = index_of(outputs, id);
    if (index >= 0)
        rescue_sink(outputs->sinks[index], NULL);
}

/* The sink must have ended. */
static bool close_at(gn_outputs *outputs, int index, gn_error *error) {
    open_sink *sink = outputs->sinks[index];
    gn_rescue_hold(outputs->rescue);
    const bool ok = gn_recorder_finish(&sink->recorder, error) &&
                    (!sink->status.failed || gn_fail(error, "%s", sink->failure.message));
    free(sink);
    outputs->count--;
    for (int i = index; i < outputs->count; i++)
        outputs->sinks[i] = outputs->sinks[i + 1];
    gn_rescue_release(outputs->rescue);
    if (!outputs->count) {
        gn_readback_free(&outputs->readback);
        gn_picture_plan_free(&outputs->plan);
    }
    return ok;
}

bool gn_outputs_close(gn_outputs *outputs, int id, const gn_shot *last, gn_error *error) {
    gn_outputs_end(outputs, id, last);
    const int index = index_of(outputs, id);
    return index < 0 || close_at(outputs, index, error);
}

void gn_outputs_destroy(gn_outputs **outputs) {
    const gn_sink_status *sink;
    for (int i = 0; *outputs && (sink = gn_outputs_status(*outputs, i)); i++)
        gn_outputs_end(*outputs, sink->id, NULL);
    for (int i = *outputs ? (*outputs)->count - 1 : -1; i >= 0; i--)
        close_at(*outputs, i, NULL);
    if (*outputs)
        gn_rescue_remove((*outputs)->rescue, &(*outputs)->rescue_step);
    free(*outputs);
    *outputs = NULL;
}

const gn_sink_status *gn_outputs_status(const gn_outputs *outputs, int index) {
    return index < outputs->count ? refresh(outputs->sinks[index]) : NULL;
}

const gn_sink_status *gn_outputs_find(const gn_outputs *outputs, int id) {
    const int index = index_of(outputs, id);
    return index >= 0 ? refresh(outputs->sinks[index]) : NULL;
}
