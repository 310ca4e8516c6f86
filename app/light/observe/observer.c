#include "light/observe/observer.h"

#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "io/map_file.h"
#include "light/environment.h"

/* Short, because a fading object hangs at the last pose while the camera moves on. */
static const float FADE_OUT_S = 0.3f, FADE_IN_S = 0.15f;

struct gn_observer {
    const gn_board *board;
    gn_tracker *tracker;
    gn_optics_meter optics;
    gn_sampler *sampler;
    gn_partition_estimator *estimator;
    gn_live_light *solver;
    gn_slot_capture *slots;
    gn_light sky;

    gn_subject *subject; /* if set, it takes the place of all the stages above but the optics */

    gn_response response;
    bool started;
    double last_time_s;
    gn_probe_samples samples;
    gn_observation result;
};

gn_observer_settings gn_observer_settings_for(const gn_kit *kit, float gamma, float paper_albedo,
                                              float kernel_albedo) {
    gn_observer_settings settings = {gamma > 0 ? gamma : GN_DEFAULT_GAMMA, gn_kit_default_settings(kit), true,
                                     GN_FILL_GLOBAL, false};
    if (paper_albedo > 0)
        settings.kit.paper_albedo = paper_albedo;
    if (kernel_albedo > 0)
        settings.kit.kernel_albedo = kernel_albedo;
    return settings;
}

static const char *const METHOD_NAMES[] = {
    [GN_LIGHT_SOLVER] = "solver", [GN_LIGHT_PARTITIONS] = "partitions", [GN_LIGHT_SKY] = "sky",
    [GN_LIGHT_KERNEL] = "kernel", [GN_LIGHT_VOXEL] = "voxel",           [GN_LIGHT_FACE] = "face"};

const char *gn_light_method_name(gn_light_method method) {
    return METHOD_NAMES[method];
}

bool gn_light_method_from_name(const char *name, gn_light_method *method) {
    for (int i = 0; i < GN_COUNT(METHOD_NAMES); i++)
        if (i != GN_LIGHT_SKY && strcmp(name, METHOD_NAMES[i]) == 0) {
            *method = (gn_light_method)i;
            return true;
        }
    *method = gn_is_map_name(name) ? GN_LIGHT_SKY : GN_LIGHT_SOLVER;
    return *method == GN_LIGHT_SKY || strcmp(name, "auto") == 0;
}

static bool start_stages(gn_observer *observer, const gn_observer_options *options, gn_error *error) {
    const gn_kit *kit = options->kit;
    gn_tracker_options tracking = {&kit->board, options->camera, options->width, options->height};
    if (!(observer->tracker = gn_tracker_create(&tracking, error)) ||
        !(observer->sampler = gn_sampler_create(kit, error)) ||
        !(observer->estimator = gn_partition_estimator_create(kit, error)))
        return false;
    observer->board = &kit->board;
    if (options->method == GN_LIGHT_SKY)
        observer->sky = *options->sky;
    if (options->method == GN_LIGHT_VOXEL) {
        if (!(observer->slots = gn_slot_capture_create(kit, gn_sampler_shape(observer->sampler), error)))
            return false;
        observer->result.slots = gn_slot_capture_result(observer->slots);
    }
    gn_solver_options solving = {kit, &gn_sampler_shape(observer->sampler)->mesh, true};
    return !gn_light_method_solves(options->method) ||
           (observer->solver = gn_live_light_create(&solving, options->live, error));
}

gn_observer *gn_observer_create(const gn_observer_options *options, gn_error *error) {
    gn_observer *observer = gn_alloc(1, sizeof *observer, error);
    if (!observer)
        return NULL;
    observer->result.method = options->method;
    observer->subject = options->subject;
    if (!options->subject && !start_stages(observer, options, error))
        gn_observer_destroy(&observer);
    return observer;
}

void gn_observer_destroy(gn_observer **observer) {
    if (!*observer)
        return;
    gn_live_light_destroy(&(*observer)->solver); /* before the probe, which it borrows */
    gn_slot_capture_destroy(&(*observer)->slots);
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

static void take_place(gn_observation *result, const gn_observer_settings *settings) {
    result->place = settings->kit;
    if (settings->find_probe && result->solver.has_place) {
        result->place.offset_mm = result->solver.place.offset_mm;
        result->place.turn_deg = result->solver.place.turn_deg;
    }
}

/* The partitions are always read: they measure the exposure, and the solver falls back on them. */
static bool read_light(gn_observer *observer, double time_s, const gn_observer_settings *settings,
                       gn_error *error) {
    gn_observation *result = &observer->result;
    const gn_probe_samples *samples = &observer->samples;
    gn_sampler_read(observer->sampler, &result->view, &result->place, &observer->samples);
    if (!gn_partition_estimator_update(observer->estimator, samples, result->place.turn_deg, time_s,
                                       &result->light, result->partitions))
        return true;
    result->has_light = true;
    if (result->method == GN_LIGHT_PARTITIONS)
        return true;
    if (result->method == GN_LIGHT_KERNEL) {
        gn_partition_estimator_by_faces(observer->estimator, samples, result->partitions, &result->light);
    } else if (result->method == GN_LIGHT_SKY) {
        result->light = observer->sky;
        gn_light_scale(&result->light, gn_light_exposure(&observer->sky, samples->desk_shade));
    } else {
        gn_solver_input input = {.view = result->view,
                                 .time_s = time_s,
                                 .settings = settings->kit,
                                 .find_probe = settings->find_probe,
                                 .desk = samples->desk};
        if (!gn_live_light_update(observer->solver, &input, samples->desk_shade, &result->light,
                                  &result->solver, error))
            return false;
        take_place(result, settings);
    }
    gn_partition_estimator_describe(observer->estimator, samples, &result->light, result->partitions);
    if (observer->slots)
        gn_slot_capture_update(observer->slots, &(gn_slot_capture_input){&result->view, &result->place,
                                                                         samples, &result->light, time_s});
    return true;
}

bool gn_observer_update(gn_observer *observer, const gn_frame *frame, const gn_observer_settings *settings,
                        gn_error *error) {
    gn_observation *result = &observer->result;
    if (observer->response.gamma != settings->gamma)
        observer->response = gn_response_of_gamma(settings->gamma);
    take_place(result, settings);

    double start_s = gn_now_s();
    gn_subject *subject = observer->subject;
    if (!(subject
              ? subject->track(subject, frame, result, error)
              : gn_tracker_update(observer->tracker, frame, &observer->response, &result->tracking, error)))
        return false;
    result->view = (gn_view){&frame->image, &observer->response, result->tracking.camera,
                             result->tracking.camera_from_board};
    if (settings->match_camera)
        gn_optics_meter_update(&observer->optics, observer->board, frame,
                               result->tracking.state == GN_SHEET_TRACKED ? &result->view : NULL);
    else
        observer->optics = (gn_optics_meter){0};
    result->optics = observer->optics.result;

    double tracked_s = gn_now_s();
    if (result->tracking.state == GN_SHEET_TRACKED &&
        !(subject ? subject->read_light(subject, frame, result, error)
                  : read_light(observer, frame->time_s, settings, error)))
        return false;
    fade(observer, frame->time_s);
    result->track_ms = 1e3f * (float)(tracked_s - start_s);
    result->light_ms = 1e3f * (float)(gn_now_s() - tracked_s);
    return true;
}

const gn_observation *gn_observer_result(const gn_observer *observer) {
    return &observer->result;
}

const gn_probe_shape *gn_observer_probe(const gn_observer *observer) {
    return observer->subject ? &observer->subject->shape : gn_sampler_shape(observer->sampler);
}

bool gn_observer_desk_albedo(const gn_observer *observer, const gn_observation *seen, vec2s centre_mm,
                             float radius_mm, vec3s *albedo) {
    vec3s radiance;
    if (observer->subject) {
        *albedo = seen->face.ground_albedo;
        return true;
    }
    if (seen->tracking.state != GN_SHEET_TRACKED || !seen->has_light ||
        !gn_sampler_read_desk(observer->sampler, &seen->view, &seen->place, centre_mm, radius_mm, &radiance))
        return false;
    *albedo = gn_saturate(glms_vec3_div(radiance, gn_light_desk_shade(&seen->light)));
    return true;
}
