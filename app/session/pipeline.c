#include "session/pipeline.h"

#include <stdlib.h>

#include "camera/capture/start.h"
#include "core/clock.h"
#include "output/frame_log.h"
#include "session/lookahead.h"
#include "session/pace.h"

/* The desk's albedo is measured within this radius of an object, in units of the object's size. Most of the
 * light that the desk bounces onto the object comes from there. */
static const float DESK_RADIUS_IN_SIZES = 0.9f;

struct gn_pipeline {
    gn_listener listener;
    gn_model_store *models;

    gn_capture *capture;
    gn_camera camera;
    bool camera_is_locked;

    gn_observer *observer;
    gn_lookahead lookahead;
    gn_frame frame;
    gn_kept_observation observed;
    uint32_t reported_notices; /* Bit k is set once a notice of kind k has been told. */

    gn_renderer *renderer;
    bool blocking; /* This stays set until the objects have first been drawn with a look. */
    gn_instance instances[GN_MAX_OBJECTS], spare_instances[GN_MAX_OBJECTS];
    int instance_count;
    float render_ms;

    gn_render_job job;
    gn_shot shot;
    gn_feed feed;
    gn_outputs *outputs;
    gn_output log;
    gn_pace pace;
};

static bool is_live(const gn_pipeline *pipeline) {
    return gn_capture_source(pipeline->capture)->kind == GN_SOURCE_WEBCAM;
}

/* Starts observing a file's next frame. A webcam's is not taken early, because a newer one may arrive
 * first. */
static void look_ahead(gn_pipeline *pipeline, const gn_pipeline_settings *settings) {
    gn_frame next;
    if (!is_live(pipeline) && gn_capture_next(pipeline->capture, 0, &next, NULL) == GN_CAPTURE_FRAME)
        gn_lookahead_begin(&pipeline->lookahead, &next, &settings->observer, false);
}

gn_model_store *gn_pipeline_load_models(const gn_pipeline_options *options, const gn_scene *scene,
                                        gn_error *error) {
    gn_model_store *models =
        gn_model_store_create(options->capture.listener, options->light.method == GN_LIGHT_VOXEL, error);
    for (int i = 0; models && i < scene->count; i++)
        gn_model_store_get(models, scene, &scene->objects[i]);
    return models;
}

static void set_staging_extent(const gn_scene *scene, gn_staging *staging) {
    staging->left_mm = staging->right_mm =
        (scene->count ? scene->objects[0].at_mm : gn_scene_free_spot(scene)).x;
    for (int i = 1; i < scene->count; i++) {
        staging->left_mm = fminf(staging->left_mm, scene->objects[i].at_mm.x);
        staging->right_mm = fmaxf(staging->right_mm, scene->objects[i].at_mm.x);
    }
}

static bool start_stages(gn_pipeline *pipeline, const gn_pipeline_options *options, const gn_scene *scene,
                         gn_error *error) {
    bool calibrated = false;
    if (!(pipeline->capture = gn_source_start(&options->capture, options->camera_path, &pipeline->camera,
                                              &calibrated, error)))
        return false;
    gn_capture_lock(pipeline->capture, pipeline->camera_is_locked = options->lock_camera);
    pipeline->blocking = options->blocking && !is_live(pipeline);
    const gn_source *source = gn_capture_source(pipeline->capture);
    pipeline->feed = (gn_feed){.source = *source,
                               .footage = is_live(pipeline) ? NULL : options->capture.input,
                               .is_mirrored = options->capture.mirror,
                               .has_sound = source->has_sound && !options->no_sound,
                               .is_live = is_live(pipeline),
                               .listener = pipeline->listener};

    gn_observer_options observer_options = {.subject = gn_subject_for(options->light.method),
                                            .light = options->light,
                                            .camera = calibrated ? &pipeline->camera : NULL,
                                            .width = pipeline->camera.width,
                                            .height = pipeline->camera.height,
                                            .live = is_live(pipeline)};
    set_staging_extent(scene, &observer_options.light.staging);
    if (!(pipeline->observer = gn_observer_create(&observer_options, error)))
        return false;
    gn_observation_keep(gn_observer_result(pipeline->observer), NULL, &pipeline->observed);
    return gn_lookahead_init(&pipeline->lookahead, pipeline->observer, error) &&
           (!options->log_path || gn_output_open(&pipeline->log, options->log_path, error));
}

gn_pipeline *gn_pipeline_create(const gn_pipeline_options *options, const gn_scene *scene,
                                gn_model_store *models, gn_pipeline_settings *settings, gn_error *error) {
    gn_pipeline *pipeline = gn_alloc(1, sizeof *pipeline, error);
    if (!pipeline)
        return NULL;
    pipeline->listener = options->capture.listener;
    pipeline->models = models;
    pipeline->outputs = options->outputs;
    pipeline->log.descriptor = -1;
    *settings = (gn_pipeline_settings){.render = options->render, .lock_camera = options->lock_camera};
    if (!gn_look_load(options->look ? options->look : "none", pipeline->listener, &settings->look, error) ||
        !start_stages(pipeline, options, scene, error)) {
        gn_pipeline_destroy(&pipeline);
        return NULL;
    }
    settings->observer = gn_observer_default_settings(pipeline->observer);
    settings->observer.match_camera = !options->no_camera_match;
    settings->observer.holds_to_desk = options->holds_to_desk;
    settings->observer.no_occlusion = options->no_occlusion;
    look_ahead(pipeline, settings);
    return pipeline;
}

bool gn_pipeline_start_drawing(gn_pipeline *pipeline, gn_error *error) {
    const gn_renderer_options options = {.camera = &pipeline->camera,
                                         .occluder = pipeline->observed.observation.real.occluder};
    return (pipeline->renderer = gn_renderer_create(&options, error)) != NULL;
}

void gn_pipeline_destroy(gn_pipeline **pipeline) {
    gn_pipeline *old = *pipeline;
    if (!old)
        return;
    gn_capture_stop(&old->capture);
    gn_lookahead_free(&old->lookahead);
    gn_renderer_destroy(&old->renderer); /* It borrows the observer's occluder. */
    gn_observer_destroy(&old->observer);
    gn_output_close(&old->log);
    gn_image_free(&old->frame.image);
    free(old);
    *pipeline = NULL;
}

static vec3s last_desk_albedo(const gn_pipeline *pipeline, uint32_t id) {
    for (int i = 0; i < pipeline->instance_count; i++)
        if (pipeline->instances[i].id == id)
            return pipeline->instances[i].desk_albedo;
    return gn_grey(GN_TYPICAL_DESK_ALBEDO);
}

/* Lists the objects whose models are ready. An object keeps its last desk albedo while the desk around it is
 * out of view. */
static void gather_instances(gn_pipeline *pipeline, const gn_scene *scene) {
    gn_instance *instances = pipeline->spare_instances;
    int count = 0;
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        const gn_model_status status = gn_model_store_get(pipeline->models, scene, object);
        if (!status.model)
            continue;
        gn_instance *instance = &instances[count++];
        *instance =
            (gn_instance){.model = status.model,
                          .id = object->id,
                          .placement = gn_object_placement(object, status.model, pipeline->frame.time_s),
                          .desk_albedo = last_desk_albedo(pipeline, object->id),
                          .coating = status.coating,
                          .is_turning = object->playback.turntable_s != 0};
        gn_observer_desk_albedo(pipeline->observer, &pipeline->observed.observation,
                                instance->placement.centre_mm,
                                DESK_RADIUS_IN_SIZES * instance->placement.size_mm, &instance->desk_albedo);
    }
    pipeline->instance_count = count;
    for (int i = 0; i < count; i++)
        pipeline->instances[i] = instances[i];
}

/* Uploads the models to the renderer. A file's first frame is still waiting for the estimator, so the two
 * overlap. */
static bool admit_models(gn_pipeline *pipeline, const gn_scene *scene, gn_error *error) {
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        const gn_model *model = gn_model_store_get(pipeline->models, scene, object).model;
        if (model && !gn_renderer_admit(pipeline->renderer, model, error))
            return false;
    }
    return true;
}

static bool render(gn_pipeline *pipeline, const gn_scene *scene, const gn_pipeline_settings *settings,
                   bool blocking, gn_error *error) {
    gn_observation *observed = &pipeline->observed.observation;
    if (scene->desk_roughness > 0)
        observed->real.desk_roughness = scene->desk_roughness;
    gather_instances(pipeline, scene);
    pipeline->job = (gn_render_job){
        .view = observed->view,
        .optics = observed->optics,
        .light = &observed->light,
        .captured = observed->slots,
        .real = observed->real,
        .instances = pipeline->instances,
        .instance_count = pipeline->instance_count,
        .opacity = observed->confidence,
        .settings = settings->render,
        .look = gn_look_is_on(&settings->look) ? &settings->look : NULL,
        .blocking = blocking,
    };
    pipeline->job.settings.objects_are_apart = scene->objects_are_apart;
    pipeline->shot = (gn_shot){.frame = &pipeline->frame,
                               .scene = scene,
                               .observation = observed,
                               .job = &pipeline->job,
                               .renderer = pipeline->renderer};
    return gn_renderer_draw(pipeline->renderer, &pipeline->job, error);
}

/* Filters a look's textures before the objects first show in a file. Like a bake, this does not count toward
 * the frame's time. */
static bool prefilter_look(gn_pipeline *pipeline, const gn_scene *scene, const gn_pipeline_settings *settings,
                           gn_error *error) {
    if (!pipeline->blocking || !gn_look_is_on(&settings->look) ||
        pipeline->observed.observation.confidence <= 0)
        return true;
    pipeline->blocking = false;
    return render(pipeline, scene, settings, true, error);
}

static bool draw_and_record(gn_pipeline *pipeline, const gn_scene *scene,
                            const gn_pipeline_settings *settings, gn_error *error) {
    const double start_s = gn_now_s();
    if (!render(pipeline, scene, settings, false, error))
        return false;
    if (pipeline->log.descriptor >= 0)
        glFinish(); /* Otherwise the logged time would leave out the drawing. */
    pipeline->render_ms = 1e3f * (float)(gn_now_s() - start_s);
    if (pipeline->outputs)
        gn_outputs_add(pipeline->outputs, &pipeline->shot);
    return true;
}

static void tell_notices(gn_pipeline *pipeline) {
    const gn_guidance *guidance = &pipeline->observed.observation.guidance;
    for (int i = 0; i < guidance->notice_count; i++) {
        const uint32_t bit = 1u << guidance->notices[i].kind;
        if (!(pipeline->reported_notices & bit))
            gn_tell(pipeline->listener, "%s", guidance->notices[i].text.message);
        pipeline->reported_notices |= bit;
    }
}

static bool log_frame(gn_pipeline *pipeline, double drawing_began_s, gn_error *error) {
    const gn_observation *observed = &pipeline->observed.observation;
    const double now_s = gn_now_s();
    gn_pace_note_frame(&pipeline->pace, gn_observation_has_pose(observed), now_s);
    const gn_log_entry entry = {.frame = &pipeline->frame,
                                .observation = observed,
                                .render_ms = pipeline->render_ms,
                                .total_ms = observed->track_ms + observed->light_ms +
                                            1e3f * (float)(now_s - drawing_began_s)};
    return pipeline->log.descriptor < 0 || gn_frame_log_write(&pipeline->log, &entry, error);
}

gn_capture_status gn_pipeline_step(gn_pipeline *pipeline, const gn_scene *scene,
                                   const gn_pipeline_settings *settings, double timeout_s, gn_error *error) {
    if (pipeline->camera_is_locked != settings->lock_camera)
        gn_capture_lock(pipeline->capture, pipeline->camera_is_locked = settings->lock_camera);
    if (!pipeline->lookahead.pending) {
        gn_frame frame;
        const gn_capture_status status = gn_capture_next(pipeline->capture, timeout_s, &frame, error);
        if (status != GN_CAPTURE_FRAME)
            return status;
        gn_lookahead_begin(&pipeline->lookahead, &frame, &settings->observer, true);
    }
    if ((!pipeline->pace.frames && !admit_models(pipeline, scene, error)) ||
        !gn_lookahead_finish(&pipeline->lookahead, &pipeline->frame, &pipeline->observed, error) ||
        !prefilter_look(pipeline, scene, settings, error))
        return GN_CAPTURE_FAILED;
    const double start_s = gn_now_s();
    look_ahead(pipeline, settings);
    if (!draw_and_record(pipeline, scene, settings, error))
        return GN_CAPTURE_FAILED;
    tell_notices(pipeline);
    return log_frame(pipeline, start_s, error) ? GN_CAPTURE_FRAME : GN_CAPTURE_FAILED;
}

bool gn_pipeline_repeat(gn_pipeline *pipeline, const gn_scene *scene, const gn_pipeline_settings *settings,
                        double elapsed_s, gn_error *error) {
    if (!pipeline->pace.frames)
        return true;
    pipeline->frame.time_s += elapsed_s;
    gn_lookahead_begin(&pipeline->lookahead, &pipeline->frame, &settings->observer, true);
    if (!gn_lookahead_finish(&pipeline->lookahead, &pipeline->frame, &pipeline->observed, error))
        return false;
    tell_notices(pipeline);
    return draw_and_record(pipeline, scene, settings, error);
}

gn_pipeline_result gn_pipeline_last_result(const gn_pipeline *pipeline) {
    const bool has_drawn = pipeline->pace.frames > 0;
    return (gn_pipeline_result){.source = *gn_capture_source(pipeline->capture),
                                .reconnecting = gn_capture_is_reconnecting(pipeline->capture),
                                .frame = &pipeline->frame,
                                .observation = &pipeline->observed.observation,
                                .shot = has_drawn ? &pipeline->shot : NULL,
                                .framebuffer = has_drawn ? gn_renderer_framebuffer(pipeline->renderer) : 0,
                                .refining = has_drawn && (gn_renderer_filtering(pipeline->renderer).pending ||
                                                          gn_renderer_is_moving(pipeline->renderer))};
}

void gn_pipeline_note_shown(gn_pipeline *pipeline) {
    if (pipeline->frame.captured_s > 0)
        gn_pace_note_shown(&pipeline->pace, gn_now_s() - pipeline->frame.captured_s);
}

bool gn_pipeline_read(const gn_pipeline *pipeline, gn_image *composite, gn_error *error) {
    return gn_renderer_read(pipeline->renderer, composite, error);
}

gn_feed gn_pipeline_feed(const gn_pipeline *pipeline) {
    return pipeline->feed;
}

void gn_pipeline_tell_summary(const gn_pipeline *pipeline) {
    const gn_error *verdict = &pipeline->observed.observation.guidance.verdict;
    gn_pace_tell(&pipeline->pace, pipeline->listener);
    if (verdict->message[0])
        gn_tell(pipeline->listener, "%s", verdict->message);
}
