#include "light/observe/observer.h"

#include <stdlib.h>

#include "core/clock.h"
#include "light/observe/subject.h"
#include "light/probe/location.h"
#include "track/optics_meter.h"

/* The observer's clock moves on by this much at a cut, which outlasts every easing. */
static const double CUT_S = 2;

struct gn_observer {
    const gn_subject *subject;
    void *state;
    gn_light_method method;
    gn_observer_settings defaults;
    gn_tone_curve calibrated, given; /* The second is the one that held in the last frame. */
    gn_response response;
    gn_optics_meter optics;
    bool has_looked, is_cut, goes_back;
    double clock_s,
        clock_offset_s; /* The subject's time of the last frame, and its lead on the frame's own. */
    gn_observation result;
};

static void describe(gn_observer *observer) {
    observer->result.guidance = (gn_guidance){0};
    observer->result.report = (gn_light_report){.method = gn_light_method_name(observer->method)};
    observer->subject->describe(observer->state, &observer->result);
}

gn_observer *gn_observer_create(const gn_observer_options *options, gn_error *error) {
    gn_observer *observer = gn_alloc(1, sizeof *observer, error);
    if (!observer)
        return NULL;
    observer->subject = options->subject;
    observer->method = options->light.method;
    observer->defaults =
        (gn_observer_settings){.gamma = options->light.gamma,
                               .saturation = options->light.saturation > 0 ? options->light.saturation : 1,
                               .check_bar_mm = options->light.check_bar_mm};
    observer->calibrated = options->camera ? options->camera->curve : (gn_tone_curve){0};
    observer->response = gn_response_of_curve(gn_choose_curve(options->light.gamma, observer->calibrated));
    observer->result.view.response = &observer->response;
    if ((observer->state = options->subject->create(options, &observer->result, &observer->defaults, error)))
        describe(observer);
    else
        gn_observer_destroy(&observer);
    return observer;
}

void gn_observer_destroy(gn_observer **observer) {
    if (*observer && (*observer)->state)
        (*observer)->subject->destroy((*observer)->state);
    free(*observer);
    *observer = NULL;
}

gn_observer_settings gn_observer_default_settings(const gn_observer *observer) {
    return observer->defaults;
}

static void measure_optics(gn_observer *observer, const gn_frame *frame, bool wanted) {
    gn_observation *seen = &observer->result;
    observer->optics.result.sharpening = seen->optics.sharpening;
    const bool sees_board = seen->kit.kit && seen->tracking.state == GN_SHEET_TRACKED &&
                            gn_pose_is_identity(&seen->kit.board_from_sheet);
    if (wanted)
        gn_optics_meter_update(&observer->optics, sees_board ? &seen->kit.board : NULL, frame,
                               gn_observation_has_pose(seen) ? &seen->view : NULL);
    else
        observer->optics = (gn_optics_meter){0};
    seen->optics = observer->optics.result;
}

static void set_exposure(gn_observer *observer) {
    gn_observation_expose(&observer->result, observer->response.unevenness, &observer->response);
}

/* Returns the time since the last frame. It is infinite for the first, which may be the only one and so must
 * not fade in. */
static double advance_clock(gn_observer *observer, double time_s) {
    const double before_s = observer->has_looked ? observer->clock_s : -INFINITY,
                 onward_s = observer->goes_back ? -time_s : time_s;
    if (observer->is_cut && observer->has_looked)
        observer->clock_offset_s = before_s + CUT_S - onward_s;
    observer->clock_s = onward_s + observer->clock_offset_s;
    observer->has_looked = true;
    return observer->clock_s - before_s;
}

void gn_observer_cut(gn_observer *observer) {
    observer->is_cut = true;
    observer->optics.was_tracked = false;
}

void gn_observer_turn_back(gn_observer *observer, const gn_pose *board_from_sheet) {
    observer->subject->forget_desk(observer->state, board_from_sheet);
    observer->goes_back = true;
    gn_observer_cut(observer);
}

bool gn_observer_update(gn_observer *observer, const gn_frame *frame, const gn_observer_settings *settings,
                        gn_error *error) {
    gn_observation *seen = &observer->result;
    const double elapsed_s = advance_clock(observer, frame->time_s);
    gn_frame clocked = *frame;
    clocked.time_s = observer->clock_s;
    const gn_tone_curve given = gn_choose_curve(settings->gamma, observer->calibrated);
    if (!gn_tone_curve_equal(given, observer->given))
        gn_response_set_curve(&observer->response, gn_curve_or_default(observer->given = given));
    observer->response.saturation = settings->saturation;
    const gn_subject_input input = {.frame = &clocked,
                                    .is_cut = observer->is_cut,
                                    .given_curve = given,
                                    .response = &observer->response,
                                    .settings = settings};
    observer->is_cut = false;
    seen->reading = (gn_light_reading){0};

    const double start_s = gn_now_s();
    if (!observer->subject->track(observer->state, &input, seen, error))
        return false;
    seen->view = (gn_view){.image = &frame->image,
                           .response = &observer->response,
                           .camera = seen->tracking.camera,
                           .camera_from_board = seen->tracking.camera_from_board};
    measure_optics(observer, &clocked, settings->match_camera);
    seen->real.foreground = NULL;
    seen->saw_departure = false;
    if (observer->subject->watch && gn_observation_has_pose(seen)) {
        set_exposure(observer);
        observer->subject->watch(observer->state, &input, seen);
    }

    const double tracked_s = gn_now_s();
    seen->can_read_light &= !observer->goes_back;
    if (seen->can_read_light && !observer->subject->read_light(observer->state, &input, seen, error))
        return false;
    set_exposure(observer);
    seen->confidence =
        gn_confidence_after(seen->confidence, gn_observation_has_pose(seen) && seen->has_light, elapsed_s);
    describe(observer);
    seen->track_ms = 1e3f * (float)(tracked_s - start_s);
    seen->light_ms = 1e3f * (float)(gn_now_s() - tracked_s);
    return true;
}

bool gn_observer_settings_measure_alike(const gn_observer_settings *a, const gn_observer_settings *b) {
    gn_kit_settings kit = b->kit;
    kit.sheet = a->kit.sheet;
    return a->gamma == b->gamma && a->check_bar_mm == b->check_bar_mm &&
           a->holds_to_desk == b->holds_to_desk && a->find_probe == b->find_probe &&
           gn_kit_settings_equal(&a->kit, &kit);
}

bool gn_observer_settings_equal(const gn_observer_settings *a, const gn_observer_settings *b) {
    return gn_observer_settings_measure_alike(a, b) && a->saturation == b->saturation &&
           a->match_camera == b->match_camera && a->no_occlusion == b->no_occlusion;
}

const gn_observation *gn_observer_result(const gn_observer *observer) {
    return &observer->result;
}

bool gn_observer_desk_albedo(const gn_observer *observer, const gn_observation *seen, vec2s centre_mm,
                             float radius_mm, vec3s *albedo) {
    return observer->subject->desk_albedo(observer->state, seen, centre_mm, radius_mm, albedo);
}
