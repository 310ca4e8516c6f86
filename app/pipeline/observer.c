#include "pipeline/observer.h"

#include <stdlib.h>

#include "base/clock.h"

/* Short, because a fading object hangs at the last pose while the camera moves on. */
static const float FADE_OUT_S = 0.3f, FADE_IN_S = 0.15f;

struct gn_observer {
    gn_tracker *tracker;
    gn_sampler *sampler;
    gn_partition_estimator *estimator;
    gn_response response;
    gn_kit_settings kit_settings;
    bool started;
    double last_time_s;
    gn_probe_samples samples;
    gn_observation result;
};

gn_observer *gn_observer_create(const gn_kit *kit, const gn_camera *camera, int width, int height,
                                gn_error *error) {
    gn_observer *observer = gn_alloc(1, sizeof *observer, error);
    gn_tracker_options tracking = {.board = &kit->board, .camera = camera, .width = width, .height = height};
    if (observer && !((observer->tracker = gn_tracker_create(&tracking, error)) &&
                      (observer->sampler = gn_sampler_create(kit, error)) &&
                      (observer->estimator = gn_partition_estimator_create(kit, error))))
        gn_observer_destroy(&observer);
    return observer;
}

void gn_observer_destroy(gn_observer **observer) {
    if (!*observer)
        return;
    gn_partition_estimator_destroy(&(*observer)->estimator);
    gn_sampler_destroy(&(*observer)->sampler);
    gn_tracker_destroy(&(*observer)->tracker);
    free(*observer);
    *observer = NULL;
}

/* The first frame does not fade in: it may be the only one. */
static void fade(gn_observer *observer, double time_s) {
    gn_observation *result = &observer->result;
    bool known = result->tracking.state == GN_SHEET_TRACKED && result->has_light;
    float elapsed_s = observer->started ? (float)(time_s - observer->last_time_s) : INFINITY;
    result->confidence =
        glm_clamp(result->confidence + (known ? elapsed_s / FADE_IN_S : -elapsed_s / FADE_OUT_S), 0, 1);
    observer->started = true;
    observer->last_time_s = time_s;
}

bool gn_observer_update(gn_observer *observer, const gn_frame *frame, const gn_observer_settings *settings,
                        gn_error *error) {
    gn_observation *result = &observer->result;
    if (observer->response.gamma != settings->gamma)
        observer->response = gn_response_of_gamma(settings->gamma);
    observer->kit_settings = settings->kit;

    double start_s = gn_now_s();
    if (!gn_tracker_update(observer->tracker, frame, &observer->response, &result->tracking, error))
        return false;
    result->view = (gn_view){&frame->image, &observer->response, result->tracking.camera,
                             result->tracking.camera_from_board};

    double tracked_s = gn_now_s();
    if (result->tracking.state == GN_SHEET_TRACKED) {
        gn_sampler_read(observer->sampler, &result->view, &settings->kit, &observer->samples);
        result->has_light |=
            gn_partition_estimator_update(observer->estimator, &observer->samples, settings->kit.turn_deg,
                                          frame->time_s, &result->light, result->partitions);
    }
    fade(observer, frame->time_s);
    result->track_ms = 1e3f * (float)(tracked_s - start_s);
    result->light_ms = 1e3f * (float)(gn_now_s() - tracked_s);
    return true;
}

const gn_observation *gn_observer_result(const gn_observer *observer) {
    return &observer->result;
}

const gn_probe_shape *gn_observer_probe(const gn_observer *observer) {
    return gn_sampler_shape(observer->sampler);
}

bool gn_observer_desk_albedo(const gn_observer *observer, vec2s centre_mm, float radius_mm, vec3s *albedo) {
    const gn_observation *result = &observer->result;
    vec3s radiance;
    if (result->tracking.state != GN_SHEET_TRACKED || !result->has_light ||
        !gn_sampler_read_desk(observer->sampler, &result->view, &observer->kit_settings, centre_mm, radius_mm,
                              &radiance))
        return false;
    *albedo = gn_saturate(glms_vec3_div(radiance, gn_light_desk_shade(&result->light)));
    return true;
}
