#include "session/pipeline.h"

#include <stdlib.h>

#include "camera/capture/start.h"
#include "core/clock.h"
#include "io/image_file.h"
#include "light/environment.h"
#include "light/observe/face_subject.h"
#include "output/frame_log.h"
#include "output/take.h"
#include "session/lookahead.h"
#include "session/pace.h"

static const float DESK_RADIUS_IN_SIZES = 0.9f; /* most of the desk's bounce comes from within this */
static const float WEAK_FOCAL_UNCERTAINTY = 0.05f;

struct gn_pipeline {
    gn_pipeline_parts parts;
    gn_listener listener;
    gn_kit kit;
    gn_observer_settings settings;
    gn_reflection_settings reflections;
    int withheld_keys;
    gn_look look;
    uint32_t focus_id;
    bool patient; /* until the objects have first been drawn */
    gn_subject *face;
    gn_observer *observer;
    gn_lookahead ahead;
    gn_observed now;
    gn_camera camera;
    gn_renderer *renderer;
    gn_take take;
    const char *sound_path;
    gn_output log;
    gn_instance instances[GN_MAX_OBJECTS];
    int instance_count;
    float render_ms;
    gn_pace pace;
    bool told_of_mirror, tells_of_faces;
    unsigned advice_given; /* a bit for each kind */
};

/* A webcam's next frame is not taken early: a newer one may come before its turn. */
static void look_ahead(gn_pipeline *pipeline) {
    gn_frame next;
    if (pipeline->parts.source->kind != GN_SOURCE_WEBCAM &&
        gn_capture_next(pipeline->parts.capture, 0, &next, NULL) == GN_CAPTURE_FRAME)
        gn_lookahead_begin(&pipeline->ahead, &next, &pipeline->settings, false);
}

static bool start_models(gn_pipeline *pipeline, const gn_pipeline_options *options, const gn_scene *scene,
                         gn_error *error) {
    gn_model_store *models = pipeline->parts.models =
        gn_model_store_create(pipeline->listener, options->light == GN_LIGHT_VOXEL, error);
    for (int i = 0; models && i < scene->count; i++)
        gn_model_store_get(models, scene, &scene->objects[i]);
    return models != NULL;
}

static gn_staging staging_of(const gn_pipeline_options *options, const gn_scene *scene) {
    const float first_mm = (scene->count ? scene->objects[0].at_mm : gn_scene_free_spot(scene)).x;
    gn_staging staging = {options->eye_height_mm, first_mm, first_mm};
    for (int i = 1; i < scene->count; i++) {
        staging.left_mm = fminf(staging.left_mm, scene->objects[i].at_mm.x);
        staging.right_mm = fmaxf(staging.right_mm, scene->objects[i].at_mm.x);
    }
    return staging;
}

static bool start_stages(gn_pipeline *pipeline, const gn_pipeline_options *options, const gn_scene *scene,
                         gn_error *error) {
    const char *kit_name = options->kit ? options->kit : GN_DEFAULT_KIT;
    gn_pipeline_parts *parts = &pipeline->parts;
    gn_camera camera = {0};
    bool calibrated = false;
    gn_light sky;
    if (!gn_kit_load(kit_name, &pipeline->kit, error) ||
        (options->light == GN_LIGHT_SKY && !gn_light_read(options->sky_path, &sky, error)) ||
        !(parts->capture =
              gn_source_start(&options->capture, options->camera_path, &camera, &calibrated, error)))
        return false;
    gn_capture_lock(parts->capture, options->lock_camera);
    parts->source = gn_capture_source(parts->capture);
    pipeline->settings =
        gn_observer_settings_for(&pipeline->kit, options->gamma > 0 ? options->gamma : camera.gamma,
                                 options->paper_albedo, options->kernel_albedo);
    pipeline->settings.fill = options->fill;
    pipeline->settings.match_camera = !options->no_camera_match;
    pipeline->patient = options->patient && parts->source->kind != GN_SOURCE_WEBCAM;
    const gn_camera *known = calibrated ? &camera : NULL;
    const bool live = parts->source->kind == GN_SOURCE_WEBCAM;
    const gn_face_subject_options of_face = {&options->face, known, staging_of(options, scene), live};
    if (options->light == GN_LIGHT_FACE && !(pipeline->face = gn_face_subject_create(&of_face, error)))
        return false;
    pipeline->observer = gn_observer_create(&(gn_observer_options){.kit = &pipeline->kit,
                                                                   .camera = known,
                                                                   .width = camera.width,
                                                                   .height = camera.height,
                                                                   .method = options->light,
                                                                   .sky = &sky,
                                                                   .live = live,
                                                                   .subject = pipeline->face},
                                            error);
    if (!pipeline->observer)
        return gn_fail_in(error, kit_name);
    pipeline->tells_of_faces = !options->face.finding.number;
    pipeline->now.observation = *gn_observer_result(pipeline->observer);
    pipeline->camera = camera;
    pipeline->sound_path = parts->source->has_sound && !options->no_sound ? options->capture.input : NULL;
    parts->probe = gn_observer_probe(pipeline->observer);
    if (!gn_lookahead_init(&pipeline->ahead, pipeline->observer, error))
        return false;
    look_ahead(pipeline);
    return !options->log_path || gn_output_open(&pipeline->log, options->log_path, error);
}

gn_pipeline *gn_pipeline_create(const gn_pipeline_options *options, const gn_scene *scene, gn_error *error) {
    gn_pipeline *pipeline = gn_alloc(1, sizeof *pipeline, error);
    if (!pipeline)
        return NULL;
    pipeline->listener = options->capture.listener;
    pipeline->log.descriptor = -1;
    pipeline->parts = (gn_pipeline_parts){.kit = &pipeline->kit,
                                          .frame = &pipeline->now.frame,
                                          .observation = &pipeline->now.observation,
                                          .settings = &pipeline->settings,
                                          .reflections = &pipeline->reflections,
                                          .withheld_keys = &pipeline->withheld_keys,
                                          .look = &pipeline->look,
                                          .focus_id = &pipeline->focus_id};
    pipeline->focus_id = options->focus_id;
    pipeline->withheld_keys = options->withheld_keys;
    pipeline->reflections = options->reflections;
    if (!gn_look_load(options->look ? options->look : "none", pipeline->listener, &pipeline->look, error) ||
        !start_models(pipeline, options, scene, error) || !start_stages(pipeline, options, scene, error))
        gn_pipeline_destroy(&pipeline);
    return pipeline;
}

bool gn_pipeline_start_drawing(gn_pipeline *pipeline, gn_error *error) {
    pipeline->parts.renderer = pipeline->renderer =
        gn_renderer_create(&(gn_renderer_options){&pipeline->camera, &pipeline->parts.probe->mesh}, error);
    return pipeline->renderer != NULL;
}

void gn_pipeline_destroy(gn_pipeline **pipeline) {
    gn_pipeline *old = *pipeline;
    if (!old)
        return;
    gn_capture_stop(&old->parts.capture);
    gn_lookahead_free(&old->ahead);
    gn_take_finish(&old->take, NULL);
    gn_renderer_destroy(&old->renderer); /* before the models and the probe, which it borrows */
    gn_model_store_destroy(&old->parts.models);
    gn_observer_destroy(&old->observer);
    gn_face_subject_destroy(&old->face);
    gn_output_close(&old->log);
    gn_image_free(&old->now.frame.image);
    free(old);
    *pipeline = NULL;
}

const gn_pipeline_parts *gn_pipeline_parts_of(const gn_pipeline *pipeline) {
    return &pipeline->parts;
}

static vec3s last_desk_albedo(const gn_pipeline *pipeline, uint32_t id) {
    for (int i = 0; i < pipeline->instance_count; i++)
        if (pipeline->instances[i].id == id)
            return pipeline->instances[i].desk_albedo;
    return gn_grey(GN_TYPICAL_DESK_ALBEDO);
}

static void gather_instances(gn_pipeline *pipeline, const gn_scene *scene) {
    gn_instance instances[GN_MAX_OBJECTS];
    int count = 0;
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        gn_model_status status = gn_model_store_get(pipeline->parts.models, scene, object);
        if (!status.model)
            continue;
        gn_instance *instance = &instances[count++];
        *instance = (gn_instance){status.model,
                                  object->id,
                                  gn_object_placement(object, status.model),
                                  last_desk_albedo(pipeline, object->id),
                                  status.paint,
                                  status.emission,
                                  status.table};
        gn_observer_desk_albedo(pipeline->observer, &pipeline->now.observation, instance->placement.centre_mm,
                                DESK_RADIUS_IN_SIZES * instance->placement.size_mm, &instance->desk_albedo);
    }
    pipeline->instance_count = count;
    for (int i = 0; i < count; i++)
        pipeline->instances[i] = instances[i];
}

/* The first frame of a file waits for the solver, and the models can be uploaded meanwhile. */
static bool admit_models(gn_pipeline *pipeline, const gn_scene *scene, gn_error *error) {
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        const gn_model *model = gn_model_store_get(pipeline->parts.models, scene, object).model;
        if (model && !gn_renderer_admit(pipeline->renderer, model, error))
            return false;
    }
    return true;
}

static bool render(gn_pipeline *pipeline, const gn_scene *scene, bool patient, gn_error *error) {
    const gn_observation *observation = pipeline->parts.observation;
    gather_instances(pipeline, scene);
    gn_render_job job = {
        .view = observation->view,
        .light = &observation->light,
        .board_from_probe = gn_board_from_probe(&observation->place),
        .instances = pipeline->instances,
        .instance_count = pipeline->instance_count,
        .opacity = observation->confidence,
        .page_half_mm =
            observation->method == GN_LIGHT_FACE ? gn_vec2(0, 0) : pipeline->kit.board.paper_half_mm,
        .page_albedo = observation->place.paper_albedo,
        .in_the_air = observation->in_the_air,
        .captured = observation->slots,
        .fill = pipeline->settings.fill,
        .reflections = pipeline->reflections,
        .withheld_keys = pipeline->withheld_keys,
        .optics = observation->optics,
        .look = gn_look_is_on(&pipeline->look) ? &pipeline->look : NULL,
        .focus_id = pipeline->focus_id,
        .patient = patient,
    };
    return gn_renderer_draw(pipeline->renderer, &job, error);
}

/* Like a bake, this is done before a frame's time starts. */
static bool settle_look(gn_pipeline *pipeline, const gn_scene *scene, gn_error *error) {
    if (!pipeline->patient || !gn_look_is_on(&pipeline->look) || pipeline->now.observation.confidence <= 0)
        return true;
    pipeline->patient = false;
    return render(pipeline, scene, true, error);
}

static bool draw(gn_pipeline *pipeline, const gn_scene *scene, gn_error *error) {
    double start_s = gn_now_s();
    bool ok = render(pipeline, scene, false, error);
    gn_model_store_sweep(pipeline->parts.models);
    if (pipeline->log.descriptor >= 0)
        glFinish(); /* so that the time is true */
    pipeline->render_ms = 1e3f * (float)(gn_now_s() - start_s);
    return ok && gn_take_add(&pipeline->take, &pipeline->now.frame,
                             gn_renderer_framebuffer(pipeline->renderer), error);
}

static void remark_on_tracking(gn_pipeline *pipeline) {
    const gn_tracking *tracking = &pipeline->parts.observation->tracking;
    if (tracking->state == GN_SHEET_MIRRORED && !pipeline->told_of_mirror) {
        gn_tell(pipeline->listener, "the picture is mirrored, so the sheet cannot be read; turn mirroring "
                                    "off in the camera, or flip it back with --mirror");
        pipeline->told_of_mirror = true;
    }
    if (tracking->state == GN_SHEET_TRACKED && !pipeline->pace.tracked_frames &&
        tracking->focal_uncertainty > 0)
        gn_tell(pipeline->listener, "no camera file: estimated a focal length of %.0f px from the sheet%s",
                tracking->camera.focal_px.x,
                tracking->focal_uncertainty > WEAK_FOCAL_UNCERTAINTY
                    ? ", roughly; look at the sheet from a lower angle, or give --camera"
                    : "");
}

static void remark_on_ground(const gn_pipeline *pipeline) {
    const gn_observation *seen = pipeline->parts.observation;
    vec2s pixel;
    if (seen->method == GN_LIGHT_FACE && !seen->in_the_air && seen->tracking.state == GN_SHEET_TRACKED &&
        !pipeline->pace.tracked_frames && !gn_view_project(&seen->view, seen->place.offset_mm, &pixel))
        gn_tell(pipeline->listener,
                "the ground under the person is out of the picture; lessen --eye-height-mm, or leave it out");
}

static void remark_on_light(gn_pipeline *pipeline) {
    const gn_observation *seen = pipeline->parts.observation;
    const unsigned kind =
        1u << (seen->method == GN_LIGHT_FACE ? (int)seen->face.advice : (int)seen->solver.advice);
    if (gn_observation_advice(seen) && !(pipeline->advice_given & kind))
        gn_tell(pipeline->listener, "%s", gn_observation_advice(seen));
    pipeline->advice_given |= kind;
    if (pipeline->tells_of_faces && seen->face.face_count > 1) {
        gn_tell(pipeline->listener, GN_SEVERAL_FACES_FORMAT, seen->face.face_count);
        pipeline->tells_of_faces = false;
    }
}

gn_capture_status gn_pipeline_step(gn_pipeline *pipeline, const gn_scene *scene, double timeout_s,
                                   gn_error *error) {
    if (!pipeline->ahead.pending) {
        gn_frame frame;
        gn_capture_status status = gn_capture_next(pipeline->parts.capture, timeout_s, &frame, error);
        if (status != GN_CAPTURE_FRAME)
            return status;
        gn_lookahead_begin(&pipeline->ahead, &frame, &pipeline->settings, true);
    }
    if ((!pipeline->pace.frames && !admit_models(pipeline, scene, error)) ||
        !gn_lookahead_finish(&pipeline->ahead, &pipeline->now, error) || !settle_look(pipeline, scene, error))
        return GN_CAPTURE_FAILED;
    double start_s = gn_now_s();
    look_ahead(pipeline);
    if (!draw(pipeline, scene, error))
        return GN_CAPTURE_FAILED;
    remark_on_tracking(pipeline);
    remark_on_ground(pipeline);
    remark_on_light(pipeline);

    const gn_observation *seen = &pipeline->now.observation;
    gn_pace_note_frame(&pipeline->pace, seen->tracking.state == GN_SHEET_TRACKED, gn_now_s());
    gn_log_entry entry = {&pipeline->now.frame, seen,
                          seen->method == GN_LIGHT_FACE ? 0 : pipeline->kit.partitions.count,
                          pipeline->render_ms,
                          seen->track_ms + seen->light_ms + 1e3f * (float)(pipeline->pace.last_s - start_s)};
    return pipeline->log.descriptor < 0 || gn_frame_log_write(&pipeline->log, &entry, error)
               ? GN_CAPTURE_FRAME
               : GN_CAPTURE_FAILED;
}

bool gn_pipeline_repeat(gn_pipeline *pipeline, const gn_scene *scene, double elapsed_s, gn_error *error) {
    if (!pipeline->pace.frames)
        return true;
    pipeline->now.frame.time_s += elapsed_s;
    gn_lookahead_begin(&pipeline->ahead, &pipeline->now.frame, &pipeline->settings, true);
    return gn_lookahead_finish(&pipeline->ahead, &pipeline->now, error) && draw(pipeline, scene, error);
}

void gn_pipeline_note_shown(gn_pipeline *pipeline) {
    if (pipeline->now.frame.captured_s > 0)
        gn_pace_note_shown(&pipeline->pace, gn_now_s() - pipeline->now.frame.captured_s);
}

bool gn_pipeline_snapshot(gn_pipeline *pipeline, const char *path, gn_error *error) {
    if (!pipeline->pace.frames)
        return gn_fail(error, "%s: there is no frame to write yet", path);
    gn_image composite;
    bool ok =
        gn_renderer_read(pipeline->renderer, &composite, error) && gn_image_write(path, &composite, error);
    gn_image_free(&composite);
    return ok;
}

bool gn_pipeline_start_recording(gn_pipeline *pipeline, const char *path, gn_error *error) {
    if (!gn_pipeline_stop_recording(pipeline, error))
        return false;
    const gn_source *source = pipeline->parts.source;
    gn_video_options video = {path,
                              source->width,
                              source->height,
                              source->interval_s,
                              pipeline->sound_path,
                              source->origin_s,
                              pipeline->listener};
    pipeline->take.recorder = gn_recorder_start(&video, source->kind == GN_SOURCE_WEBCAM, error);
    return pipeline->take.recorder != NULL;
}

gn_recording_state gn_pipeline_recording_state(const gn_pipeline *pipeline) {
    return !pipeline->take.recorder ? GN_NOT_RECORDING
           : pipeline->take.failed  ? GN_RECORDING_FAILED
                                    : GN_RECORDING;
}

bool gn_pipeline_stop_recording(gn_pipeline *pipeline, gn_error *error) {
    return gn_take_finish(&pipeline->take, error);
}

void gn_pipeline_tell_summary(const gn_pipeline *pipeline) {
    gn_pace_tell(&pipeline->pace, pipeline->listener);
    const gn_observation *seen = &pipeline->now.observation;
    if (seen->method == GN_LIGHT_FACE && !seen->has_light && seen->face.trouble.message[0])
        gn_tell(pipeline->listener, "nothing was added: %s", seen->face.trouble.message);
    else if (pipeline->pace.frames && !pipeline->pace.tracked_frames && !pipeline->told_of_mirror)
        gn_tell(pipeline->listener, "the sheet was not found, so nothing was added; at least two of its tags "
                                    "must be in view, sharp and 20 pixels wide");
}
