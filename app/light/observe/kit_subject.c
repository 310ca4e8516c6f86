/* The printed sheet and its probe, as the subject of an observer. */
#include "light/observe/subject.h"

#include <stdlib.h>

#include "core/math/sampling.h"
#include "light/environment.h"
#include "light/observe/desk_watch.h"
#include "light/observe/held_light.h"
#include "light/observe/kit_guidance.h"
#include "light/probe/jump_meter.h"
#include "light/voxel/capture.h"

/* However bright its sheen is thought to be, at least this share of what the desk shows is diffuse. */
static const float LEAST_DIFFUSE_SHARE = 0.35f;

static const float DOUBT_RAD = 0.006f; /* The probe's shadow places a lamp to a third of a degree. */

/* The solver matches every frame to its first, whose vignetting and sheen thus stay in the light. So a study
 * starts again once the sheet is in clear view, if that first frame showed this many tags fewer. */
enum { CLEARER_BY_TAGS = 3 };

static const float CLEAR_VIEW_TAGS = 20; /* With fewer tags than this, an estimate counts for less. */

typedef struct {
    gn_light_method method;
    bool is_study;
    int width, height;
    gn_kit kit;
    gn_board board; /* The kit's board, with the shape that the survey found. */
    gn_tracker *tracker;
    gn_tracking sheet; /* This is the sheet's own pose, which the board's need not be. */
    gn_desk_watch watch;
    gn_survey *survey; /* It is NULL if the constants were given. */
    gn_clip_constants constants;
    float surveyed_bar_mm; /* The last survey was given this length of the check bar. */
    gn_jump_meter jumps;
    gn_sampler *sampler;
    gn_partition_estimator *estimator;
    gn_live_light *solver;  /* NULL unless the method solves. */
    gn_slot_capture *slots; /* NULL unless the method is GN_LIGHT_VOXEL. */
    gn_light sky;
    gn_light reading; /* This is the frame's light, in the sheet's frame until it is shown. */
    gn_held_light held;
    double unread_s; /* The kit could last not be read at this time. */
    bool holds_to_desk;
    gn_probe_samples samples;
    gn_solver_report solved;
    int first_tags;             /* The frame with which the solver's evidence began showed this many. */
    bool has_looked, has_found; /* A frame has been searched; and one showed the sheet, even if mirrored. */
} kit_state;

static void destroy(void *state) {
    kit_state *kit = state;
    gn_live_light_destroy(&kit->solver); /* Both borrow the sampler's mesh. */
    gn_survey_destroy(&kit->survey);
    gn_slot_capture_destroy(&kit->slots);
    gn_partition_estimator_destroy(&kit->estimator);
    gn_sampler_destroy(&kit->sampler);
    gn_desk_watch_free(&kit->watch);
    gn_tracker_destroy(&kit->tracker);
    free(kit);
}

static const gn_survey_result *surveyed_of(const kit_state *kit) {
    return kit->survey ? gn_survey_result_of(kit->survey) : &kit->constants.survey;
}

/* Poses of different focal lengths cannot be smoothed afterwards, so the tracker then does it itself. */
static bool start_tracker(kit_state *kit, const gn_observer_options *options, gn_error *error) {
    kit->board = kit->kit.board;
    if (options->constants) {
        kit->constants = *options->constants;
        gn_board_reshape(&kit->board, &kit->constants.survey.sheet);
    }
    const gn_camera pinhole = gn_camera_pinhole(options->width, options->height, kit->constants.focal_px),
                    *camera = kit->constants.focal_px > 0 ? &pinhole : options->camera;
    const gn_tracker_options tracking = {.board = &kit->board,
                                         .camera = camera,
                                         .guessed_focal_px = options->guessed_focal_px,
                                         .width = options->width,
                                         .height = options->height,
                                         .zooms = options->constants && !camera,
                                         .is_unsmoothed = kit->is_study && camera};
    return (kit->tracker = gn_tracker_create(&tracking, error)) != NULL;
}

static bool start_estimators(kit_state *kit, const gn_observer_options *options, gn_error *error) {
    if (!start_tracker(kit, options, error) || !(kit->sampler = gn_sampler_create(&kit->kit, error)) ||
        !(kit->estimator = gn_partition_estimator_create(&kit->kit, error)))
        return false;
    const gn_probe_shape *shape = gn_sampler_shape(kit->sampler);
    const gn_survey_options surveying = {.kit = &kit->kit,
                                         .probe = &shape->mesh,
                                         .knows_lens = options->camera != NULL,
                                         .live = options->live};
    gn_desk_watch_init(&kit->watch, &shape->mesh);
    if (!options->constants && !(kit->survey = gn_survey_create(&surveying, error)))
        return false;
    if (kit->method == GN_LIGHT_VOXEL && !(kit->slots = gn_slot_capture_create(&kit->kit, shape, error)))
        return false;
    const gn_solver_options solving = {.kit = &kit->kit, .object = &shape->mesh, .is_probe = true};
    return (kit->method != GN_LIGHT_SOLVER && kit->method != GN_LIGHT_VOXEL) ||
           (kit->solver = gn_live_light_create(&solving, options->live, error));
}

/* A probe that goes missing from a board that holds to the desk was lifted off on purpose. */
static bool is_probe_put_away(const kit_state *kit) {
    return kit->holds_to_desk && kit->held.has_light && kit->solved.misses_probe;
}

static void place_kit(const kit_state *kit, const gn_observer_settings *settings, gn_observation *seen) {
    static const char *const SOURCES[] = {[GN_SCALE_ASSUMED] = "assumed",
                                          [GN_SCALE_FROM_PROBE] = "by the probe",
                                          [GN_SCALE_FROM_PAPER] = "by its edges",
                                          [GN_SCALE_GIVEN] = "by the check bar"};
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
    report->scale_source = SOURCES[surveyed_of(kit)->scale_source];
    report->paper_albedo = place->paper_albedo * (found ? gn_mean3(found->paper_ratio) : 1);
    report->kernel_albedo = fminf(place->kernel_albedo * (found ? found->kernel_ratio : 1), 1);
    const gn_pose *board_from_sheet = &kit->watch.anchor.board_from_sheet,
                  sheet_from_probe = gn_board_from_probe(place);
    report->board_from_sheet = *board_from_sheet;
    report->is_there = kit->watch.kit_is_there;
    seen->real.board_from_occluder = gn_pose_compose(board_from_sheet, &sheet_from_probe);
    seen->real.occluder_is_away = !report->is_there || is_probe_put_away(kit);
    seen->real.page = (gn_page){.half_mm = glms_vec2_scale(place->sheet.paper_half_mm, report->is_there),
                                .centre_mm = gn_xy(board_from_sheet->translation_mm),
                                .turn_deg = gn_pose_turn_deg(board_from_sheet)};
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
    kit->is_study = options->is_study;
    kit->width = options->width;
    kit->height = options->height;
    kit->unread_s = -INFINITY;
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
    seen->real = (gn_real_scene){.occluder = &seen->kit.shape->mesh, .occluder_is_exact = true};
    seen->ground_albedo = gn_grey(GN_TYPICAL_DESK_ALBEDO);
    place_kit(kit, defaults, seen);
    seen->slots = kit->slots ? gn_slot_capture_result(kit->slots) : NULL;
    return kit;
}

static void forget_desk(void *state, const gn_pose *board_from_sheet) {
    kit_state *kit = state;
    gn_desk_watch_restart(&kit->watch, board_from_sheet);
}

static bool update_tracker(kit_state *kit, const gn_subject_input *input, gn_error *error) {
    return gn_tracker_update(kit->tracker, input->frame, input->response, &kit->sheet, error);
}

static gn_view view_of_sheet(const kit_state *kit, const gn_subject_input *input) {
    return (gn_view){.image = &input->frame->image,
                     .response = input->response,
                     .camera = kit->sheet.camera,
                     .camera_from_board = kit->sheet.camera_from_board};
}

static void adopt_camera(const gn_survey_result *found, const gn_subject_input *input, gn_observation *seen) {
    seen->optics.sharpening = found->sharpening;
    gn_survey_set_curve(found, input->given_curve, input->response);
}

/* A new shape of the sheet moves the pose, so the frame is then tracked again. */
static bool survey(kit_state *kit, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    const bool has_new_scale = input->settings->check_bar_mm != kit->surveyed_bar_mm;
    kit->surveyed_bar_mm = input->settings->check_bar_mm;
    const gn_survey_input surveyed = {.view = view_of_sheet(kit, input),
                                      .time_s = input->frame->time_s,
                                      .given_curve = input->given_curve,
                                      .given_scale = input->settings->check_bar_mm / GN_CHECK_BAR_MM,
                                      .is_disturbed = kit->held.has_light && !kit->held.was_read,
                                      .is_urgent = input->is_cut && has_new_scale};
    if (!gn_survey_update(kit->survey, &surveyed, error))
        return false;
    const gn_survey_result *found = surveyed_of(kit);
    adopt_camera(found, input, seen);
    if (gn_sheet_shape_equal(&found->sheet, &kit->board.shape))
        return true;
    gn_tracker_note_reshaped(kit->tracker, found->sheet.scale / kit->board.shape.scale);
    gn_board_reshape(&kit->board, &found->sheet);
    return update_tracker(kit, input, error);
}

static bool track(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    kit_state *kit = state;
    gn_anchor *anchor = &kit->watch.anchor;
    const gn_view view = view_of_sheet(kit, input);
    gn_pose expected;
    if (!gn_desk_watch_start(&kit->watch, &kit->board, kit->width, kit->height, error))
        return false;
    if (!kit->survey)
        adopt_camera(surveyed_of(kit), input, seen);
    if (input->is_cut) {
        gn_tracker_cut(kit->tracker);
        gn_desk_watch_cut(&kit->watch);
    }
    if (gn_anchor_look(anchor, &view, input->frame->time_s, &expected))
        gn_tracker_expect(kit->tracker, &expected);
    if (!update_tracker(kit, input, error) ||
        (kit->sheet.state == GN_SHEET_TRACKED && kit->survey && !survey(kit, input, seen, error)))
        return false;
    gn_anchor_resolve(anchor, &kit->sheet, kit->holds_to_desk = input->settings->holds_to_desk);
    seen->anchor = anchor->source;
    seen->tracking = kit->sheet;
    seen->tracking.camera_from_board = anchor->camera_from_board;
    seen->tracking.information = anchor->information;
    if (kit->constants.focal_px > 0)
        seen->tracking.focal_uncertainty = kit->constants.focal_uncertainty;
    seen->can_read_light = gn_observation_has_pose(seen) && kit->sheet.state == GN_SHEET_TRACKED;
    place_kit(kit, input->settings, seen);
    kit->has_looked = true;
    kit->has_found |= kit->sheet.state != GN_SHEET_LOST;
    return true;
}

/* A light that the desk can keep in the camera's exposure is better than a reading of a disturbed kit. */
static void watch(void *state, const gn_subject_input *input, gn_observation *seen) {
    kit_state *kit = state;
    gn_desk_watch *desk = &kit->watch;
    gn_desk_watch_update(desk, &kit->sheet, seen->has_light ? &seen->light : NULL);
    const gn_foreground *foreground = gn_foreground_finder_result(desk->finder);
    if (!input->settings->no_occlusion && !gn_foreground_is_empty(foreground))
        seen->real.foreground = foreground;
    seen->saw_departure = gn_foreground_finder_saw_departure(desk->finder);
    seen->reading.log_gain = desk->log_gain;
    seen->reading.shows_desk = desk->anchor.locator.has_fix;
    gn_held_light_recall(&kit->held, desk->log_gain, &seen->light);
    if (kit->held.has_light && desk->anchor.locator.has_fix)
        seen->can_read_light &= desk->kit_is_clear && !(kit->holds_to_desk && desk->anchor.sheet_is_moving);
    if (!seen->can_read_light)
        kit->unread_s = input->frame->time_s;
    place_kit(kit, input->settings, seen);
}

/* The solver waits for the first survey, after which it would only have to start again. */
static bool solve(kit_state *kit, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    const gn_survey_result *surveyed = surveyed_of(kit);
    if (!surveyed->has_read)
        return true;
    gn_solver_input problem = {
        .view = view_of_sheet(kit, input),
        .sharpening = surveyed->sharpening,
        .time_s = input->frame->time_s,
        .settings = input->settings->kit,
        .find_probe = input->settings->find_probe,
        .has_jumped = kit->samples.has_jumped,
        .starts_afresh = kit->first_tags &&
                         kit->first_tags + CLEARER_BY_TAGS <= kit->constants.clearest_tags &&
                         kit->sheet.tags_seen >= kit->constants.clearest_tags,
        .contradictions = {.curve = surveyed->contradicts_curve, .scale = surveyed->contradicts_scale},
        .desk = kit->samples.desk};
    problem.settings.sheet = kit->board.shape;
    const gn_solve_timing timing = kit->is_study   ? GN_SOLVE_WHEN_DUE
                                   : input->is_cut ? GN_SOLVE_AFTER_CUT
                                                   : GN_SOLVE_IN_BACKGROUND;
    if (!gn_live_light_update(kit->solver, &problem, timing, kit->samples.desk_shade, &kit->reading,
                              &kit->solved, error))
        return false;
    if (kit->solved.solved_s == problem.time_s && (kit->solved.is_new || problem.starts_afresh))
        kit->first_tags = kit->sheet.tags_seen;
    input->response->unevenness = kit->solved.findings.unevenness;
    place_kit(kit, input->settings, seen);
    return true;
}

/* After a pause, the solver first gives its old result, and may have fallen back on the partitions. */
static bool is_reading_current(const kit_state *kit) {
    const bool was_paused = kit->held.share == 0;
    return !kit->held.has_light || !kit->solver ||
           (kit->solved.solved_s > kit->unread_s && !is_probe_put_away(kit) &&
            !(was_paused && kit->solved.is_recovering));
}

static void grade_reading(const kit_state *kit, double time_s, gn_light_reading *reading) {
    reading->is_estimate = !kit->solver || kit->solved.solved_s == time_s;
    reading->is_steady = kit->solver && kit->solved.is_steady;
    reading->has_changed = kit->solver && !kit->solved.is_steady;
    reading->quality = (kit->solver ? kit->solved.weight : 1) *
                       glm_smoothstep(0, CLEAR_VIEW_TAGS, (float)kit->sheet.tags_seen);
    reading->doubt_rad = DOUBT_RAD;
}

static void show_reading(kit_state *kit, const gn_subject_input *input, gn_observation *seen) {
    const double time_s = input->frame->time_s;
    grade_reading(kit, time_s, &seen->reading);
    kit->held.has_light &= !kit->is_study && !input->is_cut; /* So the reading is not eased in. */
    const gn_pose sheet_from_board = gn_pose_inverse(&seen->kit.board_from_sheet);
    if (!gn_pose_is_identity(&sheet_from_board))
        gn_light_move(&kit->reading, gn_xy(sheet_from_board.translation_mm),
                      gn_pose_turn_deg(&sheet_from_board));
    gn_held_light_take(&kit->held, &kit->reading, kit->watch.log_gain, time_s, &seen->light);
    seen->has_light = true;
}

/* The partitions are always read: they measure the exposure, and the solver falls back on them. */
static bool read_light(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error) {
    kit_state *kit = state;
    const gn_probe_samples *samples = &kit->samples;
    const gn_view view = view_of_sheet(kit, input);
    const double time_s = input->frame->time_s;
    gn_light *light = &kit->reading;
    gn_sampler_read(kit->sampler, &view, &seen->kit.place, &kit->samples);
    kit->samples.has_jumped =
        input->is_cut ||
        (kit->is_study &&
         gn_jump_meter_update(&kit->jumps, samples, kit->kit.partitions.count, input->frame->index));
    if (!gn_partition_estimator_update(kit->estimator, samples, seen->kit.place.turn_deg, time_s, light,
                                       seen->kit.partitions))
        return true;
    if (samples->desk.seen)
        seen->ground_albedo = gn_saturate(glms_vec3_div(
            samples->desk.radiance, glms_vec3_maxv(samples->desk_shade, gn_grey(GN_DARKEST_SHADE))));
    seen->reading.has_jumped = samples->has_jumped;
    seen->reading.paper_shade = glms_vec3_maxv(samples->desk_shade, gn_grey(GN_DARKEST_SHADE));
    if (kit->method == GN_LIGHT_KERNEL) {
        gn_partition_estimator_by_kernel_faces(kit->estimator, samples, seen->kit.partitions, light);
    } else if (kit->method == GN_LIGHT_SKY) {
        *light = kit->sky;
        gn_light_scale(light, gn_light_exposure(&kit->sky, samples->desk_shade));
    } else if (kit->solver && !solve(kit, input, seen, error)) {
        return false;
    }
    if (!is_reading_current(kit))
        return true;
    if (kit->method != GN_LIGHT_PARTITIONS)
        gn_partition_estimator_describe(kit->estimator, samples, light, seen->kit.partitions);
    if (kit->slots)
        gn_slot_capture_update(kit->slots, &(gn_slot_capture_input){.view = &view,
                                                                    .place = &seen->kit.place,
                                                                    .samples = samples,
                                                                    .light = light,
                                                                    .time_s = time_s});
    show_reading(kit, input, seen);
    return true;
}

static void describe(void *state, gn_observation *seen) {
    const kit_state *kit = state;
    gn_describe_kit(&(gn_kit_status){.method = kit->method,
                                     .solved = kit->solver ? &kit->solved : NULL,
                                     .scale_source = surveyed_of(kit)->scale_source,
                                     .never_found = kit->has_looked && !kit->has_found,
                                     .holds_to_desk = kit->holds_to_desk,
                                     .holds_light = kit->held.has_light && !kit->held.was_read,
                                     .desk_is_plain = kit->watch.anchor.desk_is_plain},
                    seen);
}

/* A hand or its shadow on the desk is no change of the desk's albedo. */
static bool is_desk_disturbed(const gn_observation *seen, vec2s centre_mm, float radius_mm) {
    enum { POINTS = 21 };
    for (int i = 0; seen->real.foreground && i < POINTS; i++) {
        const vec2s u = gn_lattice_point(i, POINTS);
        const vec3s point_mm =
            gn_along(gn_vec3(centre_mm.x, centre_mm.y, 0), gn_direction_at(0, u.y), radius_mm * u.x);
        if (gn_foreground_touches(seen->real.foreground, gn_view_nearest_pixel(&seen->view, point_mm)))
            return true;
    }
    return false;
}

static bool desk_albedo(const void *state, const gn_observation *seen, vec2s centre_mm, float radius_mm,
                        vec3s *albedo) {
    const kit_state *kit = state;
    vec3s radiance;
    if (!gn_observation_has_pose(seen) || !seen->has_light || is_desk_disturbed(seen, centre_mm, radius_mm) ||
        !gn_sampler_read_desk(kit->sampler, &seen->view, seen->real.board_from_occluder, centre_mm, radius_mm,
                              &radiance))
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
                                   .forget_desk = forget_desk,
                                   .track = track,
                                   .watch = watch,
                                   .read_light = read_light,
                                   .describe = describe,
                                   .desk_albedo = desk_albedo};
