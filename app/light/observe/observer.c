#include "light/observe/observer.h"

#include <stdlib.h>

#include "core/clock.h"
#include "light/observe/subject.h"
#include "track/optics_meter.h"

/* These are short, because a fading object hangs at the last pose while the camera moves on. */
static const float FADE_OUT_S = 0.3f, FADE_IN_S = 0.15f;

struct gn_observer {
    const gn_subject *subject;
    void *state;
    gn_light_method method;
    gn_observer_settings defaults;
    gn_tone_curve calibrated, given; /* The second is the one that held in the last frame. */
    gn_response response;
    gn_optics_meter optics;
    double last_time_s;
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
    observer->last_time_s = -INFINITY; /* So the first frame does not fade in: it may be the only one. */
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

/* The light is in the exposure of the page's centre, where it is read. */
static void set_exposure(gn_observer *observer) {
    const gn_observation *seen = &observer->result;
    const vec2s centre_mm = seen->real.page.centre_mm;
    gn_response_set_unevenness(&observer->response, observer->response.unevenness, seen->view.image,
                               gn_view_nearest_pixel(&seen->view, gn_vec3(centre_mm.x, centre_mm.y, 0)));
}

static void fade(gn_observer *observer, double time_s) {
    gn_observation *seen = &observer->result;
    const bool known = gn_observation_has_pose(seen) && seen->has_light;
    const float elapsed_s = (float)(time_s - observer->last_time_s);
    seen->confidence =
        glm_clamp(seen->confidence + (known ? elapsed_s / FADE_IN_S : -elapsed_s / FADE_OUT_S), 0, 1);
    observer->last_time_s = time_s;
}

bool gn_observer_update(gn_observer *observer, const gn_frame *frame, const gn_observer_settings *settings,
                        gn_error *error) {
    gn_observation *seen = &observer->result;
    const gn_tone_curve given = gn_choose_curve(settings->gamma, observer->calibrated);
    if (!gn_tone_curve_equal(given, observer->given))
        gn_response_set_curve(&observer->response, gn_curve_or_default(observer->given = given));
    observer->response.saturation = settings->saturation;
    const gn_subject_input input = {
        .frame = frame, .given_curve = given, .response = &observer->response, .settings = settings};

    const double start_s = gn_now_s();
    if (!observer->subject->track(observer->state, &input, seen, error))
        return false;
    seen->view = (gn_view){.image = &frame->image,
                           .response = &observer->response,
                           .camera = seen->tracking.camera,
                           .camera_from_board = seen->tracking.camera_from_board};
    measure_optics(observer, frame, settings->match_camera);
    seen->real.foreground = NULL;
    if (observer->subject->watch && gn_observation_has_pose(seen)) {
        set_exposure(observer);
        observer->subject->watch(observer->state, &input, seen);
    }

    const double tracked_s = gn_now_s();
    if (seen->can_read_light && !observer->subject->read_light(observer->state, &input, seen, error))
        return false;
    set_exposure(observer);
    fade(observer, frame->time_s);
    describe(observer);
    seen->track_ms = 1e3f * (float)(tracked_s - start_s);
    seen->light_ms = 1e3f * (float)(gn_now_s() - tracked_s);
    return true;
}

const gn_observation *gn_observer_result(const gn_observer *observer) {
    return &observer->result;
}

bool gn_observer_desk_albedo(const gn_observer *observer, const gn_observation *seen, vec2s centre_mm,
                             float radius_mm, vec3s *albedo) {
    return observer->subject->desk_albedo(observer->state, seen, centre_mm, radius_mm, albedo);
}
