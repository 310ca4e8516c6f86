/* A person outdoors, as the subject of an observer. The face gives the light and the pose, and a bust stands
 * in for the person as the real occluder. */
#include "light/observe/subject.h"

#include <stdio.h>
#include <stdlib.h>

#include "light/face/live_light.h"

_Static_assert(GN_NOTICE_ADVICE + GN_FACE_ADVICE_UNEXPLAINED < GN_NOTICE_KINDS,
               "each piece of advice has a kind");

static const float DOUBT_RAD = 0.17f; /* A face places the sun to about ten degrees. */

typedef struct {
    gn_face_finder_options finding;
    gn_face_finder *finder;
    gn_face_estimator *estimator;
    gn_face_light *light;
    gn_person person;
    gn_face_detection detection;
    gn_error why_lost; /* Why the last frame gave no pose. */
    int64_t tracked_frames;
} face_state;

static void destroy(void *state) {
    face_state *face = state;
    gn_face_light_destroy(&face->light); /* It borrows the estimator. */
    gn_face_finder_destroy(&face->finder);
    gn_face_estimator_destroy(&face->estimator);
    gn_mesh_free(&face->person.bust);
    free(face);
}

static void *create(const gn_observer_options *options, gn_observation *seen, gn_observer_settings *defaults,
                    gn_error *error) {
    (void)defaults;
    face_state *face = gn_alloc(1, sizeof *face, error);
    if (!face)
        return NULL;
    face->finding = options->light.face.finding;
    if (!(face->estimator = gn_face_estimator_create(&options->light.face, error)) ||
        !(face->finder = gn_face_finder_create(&face->finding, error)) ||
        !(face->light = gn_face_light_create(face->estimator, options->live, options->is_study, error)) ||
        !gn_person_init(&face->person,
                        &(gn_person_options){.template = &face->estimator->template,
                                             .camera = options->camera,
                                             .guessed_focal_px = options->guessed_focal_px,
                                             .staging = options->light.staging},
                        error)) {
        destroy(face);
        return NULL;
    }
    seen->real = (gn_real_scene){.occluder = &face->person.bust,
                                 .board_from_occluder = gn_pose_identity(),
                                 .in_the_air = options->light.staging.eye_height_mm <= 0};
    seen->pose_lag_s = GN_BOARD_FOLLOWS_HEAD_S;
    return face;
}

static bool track(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    face_state *face = state;
    const gn_face_detection *detection = &face->detection;
    if (input->is_cut)
        gn_face_finder_cut(face->finder);
    if (!gn_face_finder_update(face->finder, input->frame, &face->detection, error))
        return false;
    gn_face_detection_explain(detection, &face->finding, (gn_listener){0}, &face->why_lost);
    gn_person_update(&face->person, input->frame, detection->found ? &detection->marks : NULL,
                     &face->why_lost);
    seen->tracking = face->person.tracking;
    seen->anchor = seen->tracking.state == GN_SHEET_TRACKED ? GN_ANCHOR_SUBJECT : GN_ANCHOR_NONE;
    seen->real.board_from_occluder.translation_mm = face->person.bust_mm;
    seen->can_read_light = gn_observation_has_pose(seen);
    face->tracked_frames += gn_observation_has_pose(seen);
    return true;
}

static bool read_light(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    face_state *face = state;
    if (!gn_face_light_update(face->light, input->frame, &seen->view, &face->detection.marks, error))
        return false;
    const gn_face_report *report = gn_face_light_report(face->light);
    seen->has_light = report->has_light;
    seen->light = report->light;
    seen->reading = (gn_light_reading){.is_estimate = report->is_fresh, .quality = 1, .doubt_rad = DOUBT_RAD};
    seen->ground_albedo = report->ground_albedo;
    return true;
}

static const char *hint_for(const gn_observation *seen) {
    if (seen->confidence >= 0.5f)
        return NULL;
    if (!gn_observation_has_pose(seen))
        return "Show a face, upright and turned toward the camera.";
    return seen->guidance.trouble.message[0] ? "The light cannot be read from this face. The panel says why."
                                             : "Reading the light from the face...";
}

static void describe(void *state, gn_observation *seen) {
    const face_state *face = state;
    const gn_face_report *report = gn_face_light_report(face->light);
    const bool tracked = gn_observation_has_pose(seen);
    gn_guidance *guidance = &seen->guidance;
    snprintf(guidance->status, sizeof guidance->status, "%s a face", tracked ? "Following" : "Looking for");
    snprintf(guidance->source, sizeof guidance->source, "From the face");
    guidance->light_title = "The sky's light";
    guidance->where = "below the middle";
    guidance->trouble = tracked ? report->trouble : face->why_lost;
    guidance->hint = hint_for(seen);
    if (!seen->has_light && guidance->trouble.message[0])
        gn_error_set(&guidance->verdict, "nothing was added: %s", guidance->trouble.message);

    vec2s pixel;
    if (tracked && face->tracked_frames == 1 && !seen->real.in_the_air &&
        !gn_view_project(&seen->view, face->person.bust_mm, &pixel))
        gn_guidance_notice(
            guidance, GN_NOTICE_POSE,
            "the ground under the person is out of the picture; lessen --eye-height-mm, or leave it out");
    gn_observation_advise(seen, (int)report->advice, gn_face_advice_name(report->advice),
                          gn_face_advice_text(report->advice));
    if (!face->finding.number && face->detection.face_count > 1)
        gn_guidance_notice(guidance, GN_NOTICE_SUBJECT, GN_SEVERAL_FACES_FORMAT, face->detection.face_count);
    gn_report_number(&seen->report, "faces", (float)face->detection.face_count);
    gn_report_colour(&seen->report, "skin_albedo", report->skin_albedo);
}

static bool desk_albedo(const void *state, const gn_observation *seen, vec2s centre_mm, float radius_mm,
                        vec3s *albedo) {
    (void)state;
    (void)centre_mm;
    (void)radius_mm;
    *albedo = seen->ground_albedo;
    return true;
}

const gn_subject gn_face_subject = {.create = create,
                                    .destroy = destroy,
                                    .track = track,
                                    .read_light = read_light,
                                    .describe = describe,
                                    .desk_albedo = desk_albedo};
