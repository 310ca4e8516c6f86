#include "output/handover/record.h"

#include <stdlib.h>

#include "io/model/model_import.h"
#include "render/renderer.h"

/* Containers round their timestamps, so the nominal rate holds if it is right to within this share. */
static const double RATE_TOLERANCE = 0.01;

void gn_record_free(gn_record *record) {
    free(record->frames);
    gn_cast_free(&record->cast);
    gn_desk_texture_free(&record->desk);
    gn_mesh_free(&record->occluder);
}

/* Returns the middle of the objects, or the origin if there are none. */
static vec3s centre_of_objects(const gn_render_job *job) {
    vec3s centre_mm = gn_grey(0);
    for (int i = 0; i < job->instance_count; i++) {
        const gn_instance *instance = &job->instances[i];
        const vec3s own_mm = glms_mat4_mulv3(gn_board_from_model(instance->placement),
                                             gn_box_centre(instance->model->asset.bounds), 1);
        centre_mm = gn_along(centre_mm, own_mm, 1 / (float)job->instance_count);
    }
    return centre_mm;
}

/* A clip that is paused or wound back gives a time again, and is then taken to go on by one interval. */
static double time_of(gn_record *record, double source_s) {
    const double last_s = record->frame_count ? record->frames[record->frame_count - 1].time_s : 0;
    if (!record->frame_count)
        record->time_offset_s = -source_s;
    else if (source_s + record->time_offset_s <= last_s)
        record->time_offset_s = last_s + record->interval_s - source_s;
    return source_s + record->time_offset_s;
}

static gn_recorded_frame frame_of(const gn_shot *shot, vec3s centre_mm) {
    const gn_render_job *job = shot->job;
    const gn_response *response = job->view.response;
    gn_recorded_frame frame = {.opacity = job->opacity,
                               .is_tracked = gn_observation_has_pose(shot->observation)};
    frame.place.is_known = frame.is_tracked || job->opacity > 0;
    frame.place.camera_from_board = job->view.camera_from_board;
    frame.place.board_from_occluder = job->real.board_from_occluder;
    frame.place.focal_px = job->view.camera.focal_px;
    frame.place.centre_px = job->view.camera.centre_px;
    frame.place.occluder_is_away = job->real.occluder_is_away;
    frame.exposure.is_known = frame.place.is_known && shot->observation->has_light;
    if (!frame.exposure.is_known)
        return frame;
    frame.exposure.desk_shade = gn_light_desk_shade(job->light);
    frame.exposure.curve = response->curve;
    frame.exposure.saturation = response->saturation;
    frame.exposure.gain = gn_response_gain(response, gn_view_nearest_pixel(&job->view, centre_mm));
    frame.exposure.veil = gn_response_veil(response);
    return frame;
}

static bool keep_set(gn_record *record, const gn_render_job *job, gn_error *error) {
    record->camera = job->view.camera;
    record->optics = job->optics;
    record->curve = job->view.response->curve;
    record->occluder_is_exact = job->real.occluder_is_exact;
    return record->occluder.vertices || gn_mesh_copy(job->real.occluder, &record->occluder, error);
}

bool gn_record_add(gn_record *record, const gn_shot *shot, bool has_matte, gn_listener listener,
                   gn_error *error) {
    const int index = record->frame_count;
    const vec3s centre_mm = centre_of_objects(shot->job);
    gn_recorded_frame frame = frame_of(shot, centre_mm);
    frame.time_s = time_of(record, shot->frame->time_s);
    frame.has_matte = has_matte;
    if (!GN_APPEND(record->frames, record->frame_count, 1, error))
        return false;
    record->frames[index] = frame;
    record->has_look |= shot->job->look != NULL;
    if (frame.exposure.is_known)
        gn_light_keys_add(&record->lights, index, shot->job->light, centre_mm);
    return (!frame.place.is_known || keep_set(record, shot->job, error)) &&
           gn_desk_texture_consider(&record->desk, shot, index, gn_xy(centre_mm), error) &&
           gn_cast_add(&record->cast, shot, index, listener, error);
}

bool gn_record_complete(gn_record *record, gn_error *error) {
    const gn_recorded_frame *placed = NULL, *exposed = NULL;
    for (int i = record->frame_count - 1; i >= 0; i--) {
        placed = record->frames[i].place.is_known ? &record->frames[i] : placed;
        exposed = record->frames[i].exposure.is_known ? &record->frames[i] : exposed;
    }
    if (!placed || !exposed)
        return gn_fail(error, "there is nothing to export, since %s in any frame",
                       placed ? "the light could not be read" : "the camera could not be tracked");
    for (int i = 0; i < record->frame_count; i++) {
        gn_recorded_frame *frame = &record->frames[i];
        if (!frame->place.is_known)
            frame->place = placed->place;
        if (!frame->exposure.is_known)
            frame->exposure = exposed->exposure;
        placed = exposed = frame;
    }
    return true;
}

double gn_record_interval_s(const gn_record *record) {
    const int steps = record->frame_count - 1;
    const double length_s = record->frames[steps].time_s, nominal_s = steps * record->interval_s;
    return fabs(length_s - nominal_s) <= fmax(RATE_TOLERANCE * nominal_s, record->interval_s / 4)
               ? record->interval_s
               : length_s / steps;
}
