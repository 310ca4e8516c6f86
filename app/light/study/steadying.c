#include "light/study/steadying.h"

#include <stdlib.h>

#include "track/path.h"

/* The board's shifts are taken out of the occluder's place in steps, since each move redraws its shadows. */
static const float OCCLUDER_STEP_MM = 5;

/* The same filter run backwards cancels a filter's lag. The occluder did not lag, so it stays in its place.
 */
static void cancel_lag(gn_clip_record *record, float lag_s) {
    gn_studied_frame *frames = record->frames;
    for (int i = record->count - 2; i >= 0; i--) {
        gn_studied_frame *frame = &frames[i];
        if (!frame->has_pose || !frame[1].has_pose)
            continue;
        const gn_pose lagging = frame->camera_from_board;
        const float kept = (float)exp((frame->time_s - frame[1].time_s) / lag_s);
        frame->camera_from_board =
            gn_pose_moved(&lagging, gn_motion_between(&lagging, &frame[1].camera_from_board), kept);
        const vec3s shift_mm = gn_motion_between(&frame->camera_from_board, &lagging).shift_mm;
        frame->occluder_shift_mm = glms_vec3_distance(shift_mm, frame[1].occluder_shift_mm) > OCCLUDER_STEP_MM
                                       ? shift_mm
                                       : frame[1].occluder_shift_mm;
    }
}

static bool smooth(gn_clip_record *record, gn_path_point *path, gn_progress progress, gn_error *error) {
    gn_observation seen = {0};
    for (int i = 0; i < record->count; i++) {
        const gn_studied_frame *frame = &record->frames[i];
        if (!gn_progress_report(progress, 0) ||
            !gn_clip_record_load(record, frame->observation, &seen, NULL, error))
            return false;
        path[i] = (gn_path_point){.time_s = frame->time_s,
                                  .camera_from_board = frame->camera_from_board,
                                  .information = seen.tracking.information,
                                  .focal_px = seen.tracking.camera.focal_px.x};
        if (!frame->has_pose)
            path[i].information = (gn_pose_information){0};
    }
    for (int i = 0; i < record->count; i++) {
        if (!gn_progress_report(progress, (float)i / (float)record->count))
            return false;
        record->frames[i].camera_from_board = gn_path_smoothed(path, record->count, i);
    }
    if (seen.pose_lag_s > 0)
        cancel_lag(record, seen.pose_lag_s);
    return true;
}

bool gn_steady_clip(gn_clip_record *record, bool has_light, gn_progress progress, gn_error *error) {
    gn_path_point *path = gn_alloc((size_t)record->count, sizeof *path, error);
    const bool ok = path && smooth(record, path, progress, error);
    free(path);
    for (int i = 0; ok && i < record->count; i++) {
        gn_studied_frame *frame = &record->frames[i];
        if (i > 0 && !frame->has_pose) {
            frame->camera_from_board = frame[-1].camera_from_board;
            frame->occluder_shift_mm = frame[-1].occluder_shift_mm;
        }
        frame->confidence = gn_confidence_after(i ? frame[-1].confidence : 0, frame->has_pose && has_light,
                                                i ? frame->time_s - frame[-1].time_s : INFINITY);
    }
    return ok;
}
