/* Reads a finished study. */
#include "light/study/state.h"

#include <stdio.h>
#include <string.h>

/* Times of two passes of a loop differ by rounding alone. */
static const double SAME_S = 1e-5;

/* Before the exposure time is known, motion is taken for the lens's blur. That is corrected this far back. */
static const double STATIC_BLUR_REACH_S = 1.5;

double gn_study_duration_s(const gn_study *study) {
    return study->duration_s;
}

int gn_study_find(const gn_study *study, double time_s, bool loops) {
    const gn_studied_frame *frames = study->record.frames;
    int low = 0, high = study->record.count;
    const double period_s = frames[high - 1].time_s + study->interval_s;
    time_s -= loops ? period_s * floor((time_s + SAME_S) / period_s) : 0;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(frames[middle].time_s <= time_s + SAME_S ? &low : &high) = middle;
    }
    return fabs(frames[low].time_s - time_s) <= SAME_S ? low : -1;
}

int gn_study_stretch_count(const gn_study *study) {
    return study->light.count;
}

gn_study_stretch gn_study_stretch_of(const gn_study *study, int number) {
    const gn_stretch *stretch = &study->light.stretches[number];
    const gn_studied_frame *frames = study->record.frames;
    int middle = stretch->first;
    for (int passed = 0; passed < stretch->estimate_count / 2;)
        passed += frames[++middle].reading.is_estimate;
    return (gn_study_stretch){.from_s = frames[stretch->first].time_s,
                              .to_s = frames[stretch->last].time_s,
                              .middle_s = frames[middle].time_s,
                              .weight = stretch->weight};
}

int gn_study_stretch_at(const gn_study *study, double time_s) {
    return gn_stretch_at(&study->light, time_s);
}

/* A blur is the same both ways, so a frame with no predecessor takes its motion from its successor. */
static void recall_optics(const gn_study *study, int number, const gn_frame *frame, gn_optics *optics) {
    const gn_studied_frame *studied = &study->record.frames[number],
                           *neighbour = number > 0 && studied[-1].has_pose ? studied - 1
                                        : number + 1 < study->record.count && studied[1].has_pose
                                            ? studied + 1
                                            : studied;
    optics->frame = frame->index;
    optics->previous_camera_from_board = neighbour->camera_from_board;
    optics->elapsed_s = studied->has_pose ? (float)fabs(studied->time_s - neighbour->time_s) : 0;
    if (number >= study->settled)
        return;
    optics->exposure_s = study->settled_optics.exposure_s;
    if (study->record.frames[study->settled].time_s - studied->time_s < STATIC_BLUR_REACH_S)
        optics->static_blur = study->settled_optics.static_blur;
}

/* Describes the light, and places the probe, as the frame that the light came from does. */
static void borrow_estimate(const gn_observation *lender, gn_observation *seen) {
    gn_guidance *guidance = &seen->guidance;
    int kept = 0;
    for (int i = 0; i < guidance->notice_count; i++)
        if (guidance->notices[i].kind < GN_NOTICE_ADVICE)
            guidance->notices[kept++] = guidance->notices[i];
    guidance->notice_count = kept;
    guidance->advice = NULL;
    guidance->hint = gn_observation_has_pose(seen) && !seen->has_light ? NULL : guidance->hint;
    snprintf(guidance->source, sizeof guidance->source, "From other frames of the clip");
    seen->report = lender->report;
    if (!seen->kit.kit)
        return;
    memcpy(seen->kit.partitions, lender->kit.partitions, sizeof seen->kit.partitions);
    seen->kit.trust = lender->kit.trust;
    seen->kit.place = lender->kit.place;
    const gn_pose sheet_from_probe = gn_board_from_probe(&seen->kit.place);
    seen->real.board_from_occluder = gn_pose_compose(&seen->kit.board_from_sheet, &sheet_from_probe);
}

/* The slots' revision counts down from the top, so that it is never one of an observer's. */
static bool recall_light(const gn_study *study, const gn_studied_frame *studied, gn_kept_observation *kept,
                         gn_error *error) {
    const gn_clip_record *record = &study->record;
    gn_observation *seen = &kept->observation;
    if (studied->lender >= 0) {
        gn_observation lender;
        if (!gn_clip_record_load(record, record->frames[studied->lender].estimate, &lender, NULL, error))
            return false;
        borrow_estimate(&lender, seen);
    }
    gn_pooled_light light;
    if (!gn_stretches_light_at(&study->light, record, studied->time_s, &light, error))
        return false;
    gn_pooled_light_show(&light, studied->exposure, seen);
    gn_observation_expose(seen, light.unevenness, &kept->response);
    seen->real.desk_roughness = study->desk_roughness;
    const gn_stretch *stretch = &study->light.stretches[gn_stretch_at(&study->light, studied->time_s)];
    if (!stretch->slots.size)
        return true;
    seen->slots = &kept->slots;
    const bool ok = gn_spool_get(record->spool, stretch->slots, &kept->slots, sizeof kept->slots, error);
    kept->slots.revision = ~kept->slots.revision;
    return ok;
}

bool gn_study_recall(const gn_study *study, int number, const gn_frame *frame,
                     const gn_observer_settings *settings, gn_kept_observation *kept, gn_error *error) {
    const gn_studied_frame *studied = &study->record.frames[number];
    gn_observation *seen = &kept->observation;
    gn_tone_curve curve;
    if (!gn_clip_record_load(&study->record, studied->observation, seen, &curve, error))
        return false;
    if (!gn_tone_curve_equal(curve, kept->response.curve))
        gn_response_set_curve(&kept->response, curve);
    kept->response.saturation = settings->saturation;
    seen->view.image = &frame->image;
    seen->view.response = &kept->response;
    seen->view.camera_from_board = seen->tracking.camera_from_board = studied->camera_from_board;
    seen->kit.kit = study->kit;
    seen->kit.shape = study->shape;
    seen->real.occluder = study->occluder;
    vec3s *occluder_mm = &seen->real.board_from_occluder.translation_mm;
    *occluder_mm = glms_vec3_add(*occluder_mm, studied->occluder_shift_mm);
    occluder_mm->z -= seen->real.in_the_air ? 0 : studied->occluder_shift_mm.z;
    seen->real.foreground = studied->foreground.size && !settings->no_occlusion ? &kept->foreground : NULL;
    seen->slots = NULL;
    seen->confidence = studied->confidence;
    recall_optics(study, number, frame, &seen->optics);
    seen->optics = settings->match_camera ? seen->optics : (gn_optics){0};
    if (study->light.count)
        seen->guidance.verdict = (gn_error){0};
    if (number < study->first_lit)
        gn_observation_expose(seen, (gn_unevenness){0}, &kept->response);
    return (!seen->real.foreground || gn_spool_get(study->record.spool, studied->foreground,
                                                   &kept->foreground, sizeof kept->foreground, error)) &&
           (number < study->first_lit || recall_light(study, studied, kept, error));
}
