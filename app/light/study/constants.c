#include "light/study/constants.h"

#include <stdlib.h>

#include "light/observe/survey.h"
#include "track/lens_fit.h"

/* A view is clear if it is steady and has this many tags. Others are surveyed only if there is no such view.
 */
enum { CLEAR_TAGS = 12 };

static const double SURVEY_SPACING_S = 0.45; /* Views that are closer than this tell the survey the same. */

typedef struct {
    const gn_constants_job *job;
    gn_board board;
    gn_response response;
    gn_tone_curve given_curve;
    gn_survey *survey;
    double surveyed_s;
    gn_tracker *tracker;
    bool has_clear_pose;
    gn_pose clear_pose; /* The last view that showed many tags had this pose. */
    int tags[GN_MAX_CLIP_VIEWS];
    int view_count;
    gn_lens_view views[GN_MAX_CLIP_VIEWS];
} measuring;

static gn_view view_of(const measuring *work, const gn_frame *frame, const gn_tracking *sheet) {
    return (gn_view){.image = &frame->image,
                     .response = &work->response,
                     .camera = sheet->camera,
                     .camera_from_board = sheet->camera_from_board};
}

/* Writes how fast the sheet moves, in picture widths a second, from a frame beside this one. */
static bool measure_speed(measuring *work, const gn_frame *frame, const gn_view *view, float *speed,
                          gn_error *error) {
    gn_frame next;
    gn_tracking sheet;
    const bool ok =
        gn_footage_read(
            work->job->footage,
            (gn_video_place){.time_s = frame->time_s,
                             .frames = frame->index + 1 < work->job->footage->frame_count ? 1 : -1},
            (gn_progress){0}, &next, error) &&
        gn_tracker_update(work->tracker, &next, &work->response, &sheet, error);
    if (ok) {
        const gn_view after = view_of(work, &next, &sheet);
        const float moved_px = glms_vec2_distance(gn_view_nearest_pixel(view, gn_grey(0)),
                                                  gn_view_nearest_pixel(&after, gn_grey(0)));
        *speed = sheet.state != GN_SHEET_TRACKED
                     ? 1
                     : moved_px / (float)(fmax(fabs(next.time_s - frame->time_s), 1e-3) * frame->image.width);
    }
    gn_frame_free(&next);
    return ok;
}

/* A new shape or curve moves the pose, so the frame is then tracked again. */
static bool survey(measuring *work, const gn_frame *frame, gn_tracking *sheet, gn_error *error) {
    const gn_survey_input input = {.view = view_of(work, frame, sheet),
                                   .time_s = frame->time_s,
                                   .given_curve = work->given_curve,
                                   .given_scale = work->job->settings->check_bar_mm / GN_CHECK_BAR_MM,
                                   .is_urgent = true};
    if (!gn_survey_update(work->survey, &input, error))
        return false;
    work->surveyed_s = frame->time_s;
    const gn_survey_result *found = gn_survey_result_of(work->survey);
    gn_pose expected = sheet->camera_from_board;
    expected.translation_mm =
        glms_vec3_scale(expected.translation_mm, found->sheet.scale / work->board.shape.scale);
    gn_survey_set_curve(found, work->given_curve, &work->response);
    gn_board_reshape(&work->board, &found->sheet);
    gn_tracker_cut(work->tracker);
    gn_tracker_expect(work->tracker, &expected);
    return gn_tracker_update(work->tracker, frame, &work->response, sheet, error);
}

static bool is_due(const measuring *work, int number) {
    return work->job->times_s[number] - work->surveyed_s >= SURVEY_SPACING_S;
}

/* Each view gets a new tracker, so that it owes nothing to the focal length of the others. With a known lens
 * it starts from an earlier view's pose, which spares a still camera every search, and any other the slow
 * ones. */
static bool read_view(measuring *work, const gn_frame *frame, int number, bool takes_any, gn_error *error) {
    const gn_observer_options *options = work->job->options;
    const gn_tracker_options tracking = {.board = &work->board,
                                         .camera = options->camera,
                                         .guessed_focal_px = options->guessed_focal_px,
                                         .width = options->width,
                                         .height = options->height};
    gn_tracking sheet;
    gn_tracker_destroy(&work->tracker);
    if (!(work->tracker = gn_tracker_create(&tracking, error)))
        return false;
    if (options->camera && work->has_clear_pose && !takes_any)
        gn_tracker_expect(work->tracker, &work->clear_pose);
    if (!gn_tracker_update(work->tracker, frame, &work->response, &sheet, error))
        return false;
    if (sheet.tags_seen >= CLEAR_TAGS) {
        work->has_clear_pose = true;
        work->clear_pose = sheet.camera_from_board;
    }
    if (!(work->tags[number] = sheet.tags_seen))
        return true;
    gn_view view = view_of(work, frame, &sheet);
    float speed = 0;
    if (!takes_any && !measure_speed(work, frame, &view, &speed, error))
        return false;
    if ((takes_any ||
         (is_due(work, number) && sheet.tags_seen >= CLEAR_TAGS && speed <= GN_MAX_SURVEY_SPEED)) &&
        !survey(work, frame, &sheet, error))
        return false;
    view = view_of(work, frame, &sheet);
    if (!options->camera && !takes_any && sheet.state == GN_SHEET_TRACKED)
        gn_lens_view_measure(&work->board, &view, speed, &work->views[work->view_count++]);
    return true;
}

static bool visit(measuring *work, int number, bool takes_any, gn_error *error) {
    const gn_constants_job *job = work->job;
    const float done = takes_any ? 1 : (float)number / (float)job->count;
    gn_progress_part part = {job->progress, done, done};
    gn_frame frame;
    const bool ok = gn_footage_read(job->footage, (gn_video_place){.time_s = job->times_s[number]},
                                    gn_progress_of(&part), &frame, error) &&
                    read_view(work, &frame, number, takes_any, error);
    gn_frame_free(&frame);
    return ok;
}

static bool measure(measuring *work, gn_clip_constants *constants, gn_error *error) {
    int best = 0;
    for (int i = 0; i < work->job->count; i++) {
        if ((is_due(work, i) || !work->job->options->camera) && !visit(work, i, false, error))
            return false;
        best = work->tags[i] > work->tags[best] ? i : best;
    }
    if (work->tags[best] && !gn_survey_result_of(work->survey)->has_read && !visit(work, best, true, error))
        return false;
    *constants = (gn_clip_constants){.survey = *gn_survey_result_of(work->survey)};
    constants->clearest_tags = work->tags[best];
    const gn_lens_estimate lens = gn_fit_lens(&work->board, work->views, work->view_count);
    constants->focal_px = lens.focal_px;
    constants->focal_uncertainty = lens.uncertainty;
    return true;
}

bool gn_measure_clip_constants(const gn_constants_job *job, gn_clip_constants *constants, gn_error *error) {
    const gn_camera *camera = job->options->camera;
    measuring *work = gn_alloc(1, sizeof *work, error);
    if (!work)
        return false;
    work->job = job;
    work->surveyed_s = -INFINITY;
    work->board = job->kit->kit->board;
    work->given_curve = gn_choose_curve(job->settings->gamma, camera ? camera->curve : (gn_tone_curve){0});
    work->response = gn_response_of_curve(work->given_curve);
    const gn_survey_options surveying = {
        .kit = job->kit->kit, .probe = &job->kit->shape->mesh, .knows_lens = camera != NULL};
    const bool ok = (work->survey = gn_survey_create(&surveying, error)) && measure(work, constants, error);
    gn_tracker_destroy(&work->tracker);
    gn_survey_destroy(&work->survey);
    free(work);
    return ok;
}
