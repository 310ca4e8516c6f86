#include "light/study/study.h"

#include <stdlib.h>

#include "light/study/backtrack.h"
#include "light/study/constants.h"
#include "light/study/exposure.h"
#include "light/study/state.h"
#include "light/study/steadying.h"

static const double VIEW_SPACING_S = 0.25, POLL_S = 0.05;

/* A view moves by up to this many spacings to reach a keyframe, as long as so many views remain. */
enum { ENOUGH_VIEWS = 4 };
static const double KEYFRAME_REACH = 1.5;

/* The views missed the sheet if the clearest of them has under this share of the tags that some frame has. */
static const float MISSED_SHARE = 0.6f;

/* The exposure time has settled this long after it was first measured. */
static const double OPTICS_SETTLING_S = 0.5;

static const float GOOD_QUALITY = 0.5f;

typedef struct {
    const gn_study_options *options;
    gn_study *study;
    gn_observer_settings settings;
    gn_footage footage;
    gn_clip_constants constants;
    gn_observer *observer;
    double exposed_s; /* The exposure time was first measured at this time. */
    bool was_cancelled;
    float done;
} studying;

/* The progress never goes back, even if a pass is repeated. */
static bool report(void *context, float fraction) {
    studying *work = context;
    work->done = fmaxf(work->done, fraction);
    return !(work->was_cancelled |= !gn_progress_report(work->options->progress, work->done));
}

/* Returns a part of the progress that starts where it now is. */
static gn_progress_part part_up_to(studying *work, float end) {
    return (gn_progress_part){{report, work}, work->done, end};
}

static bool measure_constants(studying *work, const double *times_s, int count, float end, gn_error *error) {
    gn_progress_part part = part_up_to(work, end);
    const gn_constants_job job = {.options = &work->options->observer,
                                  .settings = &work->settings,
                                  .kit = &work->options->model->kit,
                                  .footage = &work->footage,
                                  .times_s = times_s,
                                  .count = count,
                                  .progress = gn_progress_of(&part)};
    return gn_measure_clip_constants(&job, &work->constants, error);
}

/* Writes the times of up to `count` views, each at a keyframe if one is within reach. Returns how many
 * differ. */
static int place_views(const gn_video_file *video, int count, double spacing_s, double reach_s,
                       double *times_s) {
    int placed = 0;
    for (int i = 0; i < count; i++) {
        times_s[placed] = gn_video_file_keyframe_near(video, i * spacing_s, reach_s);
        placed += !placed || times_s[placed] > times_s[placed - 1];
    }
    return placed;
}

/* Keyframes are the least compressed frames, and the quickest to reach, so views share them where that leaves
 * enough. An unknown lens needs every view. */
static bool view_evenly(studying *work, gn_error *error) {
    const gn_video_file *video = work->footage.video;
    const double length_s = work->footage.frame_count * gn_video_file_interval_s(video);
    const int count =
        gn_clamp((int)fmin(length_s / VIEW_SPACING_S, work->footage.frame_count), 1, GN_MAX_CLIP_VIEWS);
    /* The last view has a frame after it, since a step back would keep many frames in memory. */
    const double spacing_s = fmax(length_s - 2 * gn_video_file_interval_s(video), 0) / gn_max(count - 1, 1);
    double times_s[GN_MAX_CLIP_VIEWS];
    int placed = place_views(video, count, spacing_s, KEYFRAME_REACH * spacing_s, times_s);
    if (placed < (work->options->observer.camera ? ENOUGH_VIEWS : count))
        placed = place_views(video, count, spacing_s, 0.49 * spacing_s, times_s);
    return measure_constants(work, times_s, placed, 0.1f, error);
}

static int most_tags(const gn_clip_record *record) {
    int most = 0;
    for (int i = 0; i < record->count; i++)
        most = gn_max(most, record->frames[i].tags_seen);
    return most;
}

/* Spreads the views over the frames that show the sheet best. */
static bool view_sheet(studying *work, gn_error *error) {
    const gn_clip_record *record = &work->study->record;
    const int least = most_tags(record) * 4 / 5 + 1;
    int clear = 0, count = 0;
    double times_s[GN_MAX_CLIP_VIEWS];
    for (int i = 0; i < record->count; i++)
        clear += record->frames[i].tags_seen >= least;
    for (int i = 0, passed = 0; i < record->count; i++)
        if (record->frames[i].tags_seen >= least && passed++ * GN_MAX_CLIP_VIEWS >= count * clear)
            times_s[count++] = record->frames[i].time_s;
    return measure_constants(work, times_s, count, work->done, error);
}

static bool note_frame(studying *work, const gn_frame *frame, gn_error *error) {
    gn_study *study = work->study;
    const gn_observer_options *options = &work->options->observer;
    if (frame->image.width != options->width || frame->image.height != options->height)
        return gn_fail(error, "it has been replaced by another");
    const gn_observation *seen = gn_observer_result(work->observer);
    if (!gn_observer_update(work->observer, frame, &work->settings, error) ||
        !gn_clip_record_add(&study->record, frame->time_s, seen, error))
        return false;
    if (seen->optics.exposure_s > 0 &&
        frame->time_s <= (work->exposed_s = fmin(work->exposed_s, frame->time_s)) + OPTICS_SETTLING_S) {
        study->settled = study->record.count - 1;
        study->settled_optics = seen->optics;
    }
    if (seen->reading.is_estimate && (seen->reading.quality > GOOD_QUALITY || !study->light.count))
        study->desk_roughness = seen->real.desk_roughness;
    return !seen->reading.is_estimate || gn_stretches_add(&study->light, &study->record, seen, error);
}

static bool start_observer(studying *work, gn_error *error) {
    gn_observer_options options = work->options->observer;
    options.live = false;
    options.is_study = true;
    options.constants = work->constants.clearest_tags ? &work->constants : NULL;
    gn_observer_destroy(&work->observer);
    gn_clip_record_free(&work->study->record);
    gn_stretches_free(&work->study->light);
    work->study->settled = 0;
    work->exposed_s = INFINITY;
    return (work->observer = gn_observer_create(&options, error)) != NULL;
}

static bool observe_all(studying *work, float end, gn_error *error) {
    gn_progress_part part = part_up_to(work, end);
    gn_capture_options options = work->options->capture;
    options.loop = false;
    gn_capture *capture = start_observer(work, error) ? gn_capture_start(&options, error) : NULL;
    gn_capture_status status = capture ? GN_CAPTURE_WAITING : GN_CAPTURE_FAILED;
    while (status != GN_CAPTURE_ENDED && status != GN_CAPTURE_FAILED) {
        gn_frame frame = {0};
        const float done = (float)work->study->record.count /
                           (float)gn_max(work->footage.frame_count, work->study->record.count + 1);
        status = gn_progress_report(gn_progress_of(&part), done)
                     ? gn_capture_next(capture, POLL_S, &frame, error)
                     : GN_CAPTURE_FAILED;
        if (status == GN_CAPTURE_FRAME && !note_frame(work, &frame, error))
            status = GN_CAPTURE_FAILED;
        gn_frame_free(&frame);
    }
    if (capture) {
        work->study->duration_s = gn_capture_source(capture)->duration_s;
        work->study->interval_s = gn_capture_source(capture)->interval_s;
    }
    gn_capture_stop(&capture);
    return status == GN_CAPTURE_ENDED;
}

/* Only a clip that shows the sheet too briefly for the even views is observed twice. */
static bool observe(studying *work, gn_error *error) {
    const bool has_kit = work->options->model->kit.kit != NULL;
    gn_progress_part opening = part_up_to(work, 0.01f);
    if (!gn_footage_open(&work->footage, &work->options->capture, gn_progress_of(&opening), error))
        return false;
    if (work->footage.frame_count > GN_MAX_STUDIED_FRAMES)
        return gn_fail(error, "it has more than %d frames", GN_MAX_STUDIED_FRAMES);
    if ((has_kit && !view_evenly(work, error)) ||
        !observe_all(work, has_kit && !work->constants.clearest_tags ? 0.5f : 0.92f, error))
        return false;
    return !has_kit ||
           (float)work->constants.clearest_tags >= MISSED_SHARE * (float)most_tags(&work->study->record) ||
           (view_sheet(work, error) && observe_all(work, 0.96f, error));
}

static bool combine(studying *work, gn_error *error) {
    gn_study *study = work->study;
    gn_progress_part part = part_up_to(work, 0.98f);
    const gn_backtrack_job job = {.observer = work->observer,
                                  .settings = &work->settings,
                                  .footage = &work->footage,
                                  .record = &study->record,
                                  .progress = gn_progress_of(&part)};
    if (!gn_backtrack(&job, error) || !gn_stretches_finish(&study->light, &study->record, error))
        return false;
    while (study->first_lit < study->record.count &&
           !(study->light.count && study->record.frames[study->first_lit].has_pose))
        study->first_lit++;
    part = part_up_to(work, 0.99f);
    return (!study->light.count || gn_expose_clip(&study->record, error)) &&
           gn_steady_clip(&study->record, study->light.count > 0, gn_progress_of(&part), error);
}

gn_study *gn_study_clip(const gn_study_options *options, gn_error *error) {
    studying work = {
        .options = options, .study = gn_alloc(1, sizeof *work.study, error), .settings = options->settings};
    if (!work.study)
        return NULL;
    work.study->kit = options->model->kit.kit;
    work.study->shape = options->model->kit.shape;
    work.study->occluder = options->model->real.occluder;
    /* All is measured, so that these settings can change without another study. */
    work.settings.match_camera = true;
    work.settings.no_occlusion = false;
    if (!observe(&work, error) || !combine(&work, error))
        gn_study_destroy(&work.study);
    if (work.was_cancelled)
        gn_error_set(error, "interrupted");
    gn_observer_destroy(&work.observer);
    gn_footage_close(&work.footage);
    return work.study;
}

void gn_study_destroy(gn_study **study) {
    if (*study) {
        gn_stretches_free(&(*study)->light);
        gn_clip_record_free(&(*study)->record);
    }
    free(*study);
    *study = NULL;
}
