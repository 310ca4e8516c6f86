/* The printed sheet and its probe, as the subject of an observer. */
#include "light/observe/subject.h"

#include <stdio.h>
#include <stdlib.h>

#include "light/environment.h"
#include "light/observe/survey.h"
#include "light/solver/live_light.h"
#include "light/voxel/capture.h"

static const float WEAK_FOCAL_UNCERTAINTY = 0.05f, NOTABLE_SCALE_ERROR = 0.005f;

/* However bright its sheen is thought to be, at least this share of what the desk shows is diffuse. */
static const float LEAST_DIFFUSE_SHARE = 0.35f;

_Static_assert(GN_NOTICE_ADVICE + GN_SOLVER_ADVICE_NO_PROBE < GN_NOTICE_KINDS,
               "each piece of advice has a kind");

typedef struct {
    gn_light_method method;
    gn_kit kit;
    gn_board board; /* The kit's board, with the shape that the survey found. */
    gn_tracker *tracker;
    gn_survey *survey;
    gn_sampler *sampler;
    gn_partition_estimator *estimator;
    gn_live_light *solver;  /* NULL unless the method solves. */
    gn_slot_capture *slots; /* NULL unless the method is GN_LIGHT_VOXEL. */
    gn_light sky;
    gn_probe_samples samples;
    gn_solver_report solved;
    bool has_looked, has_found; /* A frame has been searched; and one showed the sheet, even if mirrored. */
} kit_state;

static void destroy(void *state) {
    kit_state *kit = state;
    gn_live_light_destroy(&kit->solver); /* Both borrow the sampler's mesh. */
    gn_survey_destroy(&kit->survey);
    gn_slot_capture_destroy(&kit->slots);
    gn_partition_estimator_destroy(&kit->estimator);
    gn_sampler_destroy(&kit->sampler);
    gn_tracker_destroy(&kit->tracker);
    free(kit);
}

static bool start_estimators(kit_state *kit, const gn_observer_options *options, gn_error *error) {
    kit->board = kit->kit.board;
    const gn_tracker_options tracking = {
        .board = &kit->board, .camera = options->camera, .width = options->width, .height = options->height};
    if (!(kit->tracker = gn_tracker_create(&tracking, error)) ||
        !(kit->sampler = gn_sampler_create(&kit->kit, error)) ||
        !(kit->estimator = gn_partition_estimator_create(&kit->kit, error)))
        return false;
    const gn_probe_shape *shape = gn_sampler_shape(kit->sampler);
    const gn_survey_options surveying = {.kit = &kit->kit,
                                         .probe = &shape->mesh,
                                         .knows_lens = options->camera != NULL,
                                         .live = options->live};
    if (!(kit->survey = gn_survey_create(&surveying, error)))
        return false;
    if (kit->method == GN_LIGHT_VOXEL && !(kit->slots = gn_slot_capture_create(&kit->kit, shape, error)))
        return false;
    const gn_solver_options solving = {.kit = &kit->kit, .object = &shape->mesh, .is_probe = true};
    return (kit->method != GN_LIGHT_SOLVER && kit->method != GN_LIGHT_VOXEL) ||
           (kit->solver = gn_live_light_create(&solving, options->live, error));
}

static void place_kit(const kit_state *kit, const gn_observer_settings *settings, gn_observation *seen) {
    static const char *const SOURCES[] = {[GN_SCALE_ASSUMED] = "assumed",
                                          [GN_SCALE_FROM_PROBE] = "from the probe's size",
                                          [GN_SCALE_FROM_PAPER] = "from the paper's edges",
                                          [GN_SCALE_GIVEN] = "from the check bar"};
    gn_kit_report *report = &seen->kit;
    gn_kit_settings *place = &report->place;
    *place = settings->kit;
    place->sheet = kit->board.shape;
    if (settings->find_probe && kit->solved.has_place) {
        place->offset_mm = kit->solved.place.offset_mm;
        place->turn_deg = kit->solved.place.turn_deg;
    }
    const gn_findings *found = kit->solved.weight > 0 ? &kit->solved.findings : NULL;
    report->trust = kit->solved.trust;
    report->board = kit->board;
    report->scale_source = SOURCES[gn_survey_result_of(kit->survey)->scale_source];
    report->paper_albedo = place->paper_albedo * (found ? gn_mean3(found->paper_ratio) : 1);
    report->kernel_albedo = fminf(place->kernel_albedo * (found ? found->kernel_ratio : 1), 1);
    seen->real.board_from_occluder = gn_board_from_probe(place);
    seen->real.page_half_mm = place->sheet.paper_half_mm;
    seen->real.page_albedo = report->paper_albedo;
    seen->real.desk_roughness = found ? found->desk_roughness : 1;
}

static void *create(const gn_observer_options *options, gn_observation *seen, gn_observer_settings *defaults,
                    gn_error *error) {
    const gn_light_options *asked = &options->light;
    const char *name = asked->kit ? asked->kit : GN_DEFAULT_KIT;
    kit_state *kit = gn_alloc(1, sizeof *kit, error);
    if (!kit)
        return NULL;
    kit->method = asked->method;
    if (!gn_kit_load(name, &kit->kit, error) ||
        (asked->method == GN_LIGHT_SKY && !gn_light_read(asked->sky_path, &kit->sky, error)) ||
        !(start_estimators(kit, options, error) || gn_fail_in(error, name))) {
        destroy(kit);
        return NULL;
    }
    defaults->find_probe = true;
    defaults->kit = gn_kit_default_settings(&kit->kit);
    if ((defaults->kit.knows_paper = asked->paper_albedo > 0))
        defaults->kit.paper_albedo = asked->paper_albedo;
    if ((defaults->kit.knows_kernel = asked->kernel_albedo > 0))
        defaults->kit.kernel_albedo = asked->kernel_albedo;
    seen->kit = (gn_kit_report){.kit = &kit->kit,
                                .shape = gn_sampler_shape(kit->sampler),
                                .can_find_probe = kit->solver != NULL,
                                .partitions_matter = kit->method == GN_LIGHT_PARTITIONS,
                                .partition_count = kit->kit.partitions.count};
    seen->real = (gn_real_scene){.occluder = &seen->kit.shape->mesh};
    place_kit(kit, defaults, seen);
    seen->slots = kit->slots ? gn_slot_capture_result(kit->slots) : NULL;
    return kit;
}

static bool update_tracker(kit_state *kit, const gn_subject_input *input, gn_observation *seen,
                           gn_error *error) {
    return gn_tracker_update(kit->tracker, input->frame, input->response, &seen->tracking, error);
}

/* A new shape of the sheet moves the pose, so the frame is then tracked again. */
static bool survey(kit_state *kit, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    const gn_survey_input surveyed = {.view = {.image = &input->frame->image,
                                               .response = input->response,
                                               .camera = seen->tracking.camera,
                                               .camera_from_board = seen->tracking.camera_from_board},
                                      .time_s = input->frame->time_s,
                                      .given_curve = input->given_curve,
                                      .given_scale = input->settings->check_bar_mm / GN_CHECK_BAR_MM};
    if (!gn_survey_update(kit->survey, &surveyed, error))
        return false;
    const gn_survey_result *found = gn_survey_result_of(kit->survey);
    seen->optics.sharpening = found->sharpening;
    const gn_tone_curve curve =
        gn_curve_or_default(input->given_curve.gamma > 0 ? input->given_curve : found->curve);
    if (!gn_tone_curve_equal(curve, input->response->curve))
        gn_response_set_curve(input->response, curve);
    if (gn_sheet_shape_equal(&found->sheet, &kit->board.shape))
        return true;
    gn_tracker_note_reshaped(kit->tracker, found->sheet.scale / kit->board.shape.scale);
    gn_board_reshape(&kit->board, &found->sheet);
    return update_tracker(kit, input, seen, error);
}

static bool track(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    kit_state *kit = state;
    if (!update_tracker(kit, input, seen, error) ||
        (gn_observation_has_pose(seen) && !survey(kit, input, seen, error)))
        return false;
    place_kit(kit, input->settings, seen);
    seen->can_read_light = gn_observation_has_pose(seen);
    kit->has_looked = true;
    kit->has_found |= seen->tracking.state != GN_SHEET_LOST;
    return true;
}

/* The solver waits for the first survey, after which it would only have to start again. */
static bool solve(kit_state *kit, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    const gn_survey_result *surveyed = gn_survey_result_of(kit->survey);
    if (!surveyed->has_read)
        return true;
    gn_solver_input problem = {
        .view = seen->view,
        .sharpening = surveyed->sharpening,
        .time_s = input->frame->time_s,
        .settings = input->settings->kit,
        .find_probe = input->settings->find_probe,
        .contradictions = {.curve = surveyed->contradicts_curve, .scale = surveyed->contradicts_scale},
        .desk = kit->samples.desk};
    problem.settings.sheet = kit->board.shape;
    if (!gn_live_light_update(kit->solver, &problem, kit->samples.desk_shade, &seen->light, &kit->solved,
                              error))
        return false;
    input->response->unevenness = kit->solved.findings.unevenness;
    place_kit(kit, input->settings, seen);
    return true;
}

/* The partitions are always read: they measure the exposure, and the solver falls back on them. */
static bool read_light(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    kit_state *kit = state;
    const gn_probe_samples *samples = &kit->samples;
    const double time_s = input->frame->time_s;
    gn_sampler_read(kit->sampler, &seen->view, &seen->kit.place, &kit->samples);
    if (!gn_partition_estimator_update(kit->estimator, samples, seen->kit.place.turn_deg, time_s,
                                       &seen->light, seen->kit.partitions))
        return true;
    seen->has_light = true;
    if (kit->method == GN_LIGHT_PARTITIONS)
        return true;
    if (kit->method == GN_LIGHT_KERNEL) {
        gn_partition_estimator_by_kernel_faces(kit->estimator, samples, seen->kit.partitions, &seen->light);
    } else if (kit->method == GN_LIGHT_SKY) {
        seen->light = kit->sky;
        gn_light_scale(&seen->light, gn_light_exposure(&kit->sky, samples->desk_shade));
    } else if (!solve(kit, input, seen, error)) {
        return false;
    }
    gn_partition_estimator_describe(kit->estimator, samples, &seen->light, seen->kit.partitions);
    if (kit->slots)
        gn_slot_capture_update(kit->slots, &(gn_slot_capture_input){.view = &seen->view,
                                                                    .place = &seen->kit.place,
                                                                    .samples = samples,
                                                                    .light = &seen->light,
                                                                    .time_s = time_s});
    return true;
}

static void describe_tracking(const kit_state *kit, const gn_observation *seen, gn_guidance *guidance) {
    const gn_tracking *tracking = &seen->tracking;
    switch (tracking->state) {
    case GN_SHEET_LOST:
        snprintf(guidance->status, sizeof guidance->status, "Looking for the sheet");
        if (seen->confidence < 0.5f) /* One bad frame is not worth a hint. */
            guidance->hint = "Point the camera at the printed sheet, with at least two tags in view.";
        if (kit->has_looked && !kit->has_found)
            gn_error_set(&guidance->verdict, "the sheet was not found, so nothing was added; at least two of "
                                             "its tags must be in view, sharp and 20 pixels wide");
        break;
    case GN_SHEET_MIRRORED:
        snprintf(guidance->status, sizeof guidance->status, "The picture is mirrored");
        guidance->hint =
            "The picture is mirrored. Turn that off in the camera, or start Gnomon with --mirror.";
        gn_guidance_notice(guidance, GN_NOTICE_POSE,
                           "the picture is mirrored, so the sheet cannot be read; turn mirroring off in the "
                           "camera, or flip it back with --mirror");
        break;
    case GN_SHEET_TRACKED:
        snprintf(guidance->status, sizeof guidance->status, "Tracking %d of %d tags", tracking->tags_seen,
                 GN_BOARD_TAGS);
        if (!seen->has_light)
            guidance->hint = "Show the blank middle of the sheet too: the light is measured on it.";
        if (tracking->focal_uncertainty > 0)
            gn_guidance_notice(guidance, GN_NOTICE_CAMERA,
                               "no camera file: estimated a focal length of %.0f px from the sheet%s",
                               tracking->camera.focal_px.x,
                               tracking->focal_uncertainty > WEAK_FOCAL_UNCERTAINTY
                                   ? ", roughly; look at the sheet from a lower angle, or give --camera"
                                   : "");
        break;
    }
}

static void describe_source(const kit_state *kit, gn_guidance *guidance) {
    const float weight = kit->solved.weight;
    if (weight >= 0.01f && weight < 0.99f)
        snprintf(guidance->source, sizeof guidance->source, "From shadows, and %.0f%% from partitions",
                 100 * (1 - weight));
    else
        snprintf(guidance->source, sizeof guidance->source, "From %s",
                 kit->method == GN_LIGHT_SKY ? "an environment map"
                 : weight < 0.01f            ? "the probe's partitions"
                                             : "the probe's shadows");
}

static void describe_print(const kit_state *kit, const gn_observation *seen, gn_guidance *guidance) {
    const float scale = seen->kit.board.shape.scale;
    if (fabsf(scale - 1) > NOTABLE_SCALE_ERROR &&
        gn_survey_result_of(kit->survey)->scale_source != GN_SCALE_GIVEN)
        gn_guidance_notice(
            guidance, GN_NOTICE_SUBJECT,
            "the sheet was printed at %.1f%% of its size (%s), which is allowed for; if its bar is not "
            "%.1f mm long, give the length with --check-bar-mm",
            100 * scale, seen->kit.scale_source, GN_CHECK_BAR_MM * scale);
    const gn_response *response = seen->view.response;
    if (!gn_tone_curve_is_power(response->curve) && response->saturation == 1)
        gn_guidance_notice(
            guidance, GN_NOTICE_COLOUR,
            "the camera's tone curve is matched, but a grey kit cannot show its saturation; if "
            "colours look too dull or too rich, set it with --saturation");
}

static void describe(void *state, gn_observation *seen) {
    const kit_state *kit = state;
    const gn_solver_advice advice = kit->solved.advice;
    seen->guidance.light_title = "The room's light";
    seen->guidance.where = "the desk";
    describe_tracking(kit, seen, &seen->guidance);
    describe_source(kit, &seen->guidance);
    describe_print(kit, seen, &seen->guidance);
    if (seen->slots)
        gn_report_number(&seen->report, "slots_seen", (float)seen->slots->seen_count);
    if (!kit->solver)
        return;
    gn_report_number(&seen->report, "trust", kit->solved.trust);
    gn_report_number(&seen->report, "solver_share", kit->solved.weight);
    gn_observation_advise(seen, (int)advice, gn_solver_advice_name(advice), gn_solver_advice_text(advice));
}

static bool desk_albedo(const void *state, const gn_observation *seen, vec2s centre_mm, float radius_mm,
                        vec3s *albedo) {
    const kit_state *kit = state;
    vec3s radiance;
    if (!gn_observation_has_pose(seen) || !seen->has_light ||
        !gn_sampler_read_desk(kit->sampler, &seen->view, &seen->kit.place, centre_mm, radius_mm, &radiance))
        return false;
    const gn_response *response = seen->view.response;
    const vec3s point_mm = gn_vec3(centre_mm.x, centre_mm.y, 0),
                eye_mm = gn_pose_inverse(&seen->view.camera_from_board).translation_mm;
    gn_light scratch;
    const gn_light *light = gn_light_at(&seen->light, point_mm, &scratch);
    radiance = glms_vec3_divs(glms_vec3_sub(radiance, gn_response_veil(response)),
                              gn_response_gain(response, gn_view_nearest_pixel(&seen->view, point_mm)));
    const vec3s sheen = gn_light_desk_sheen(light, gn_unit(glms_vec3_sub(eye_mm, point_mm)),
                                            seen->real.desk_roughness),
                diffuse = glms_vec3_maxv(glms_vec3_sub(radiance, sheen),
                                         glms_vec3_scale(radiance, LEAST_DIFFUSE_SHARE));
    *albedo = gn_saturate(glms_vec3_div(diffuse, gn_light_desk_shade(light)));
    return true;
}

const gn_subject gn_kit_subject = {.create = create,
                                   .destroy = destroy,
                                   .track = track,
                                   .read_light = read_light,
                                   .describe = describe,
                                   .desk_albedo = desk_albedo};
