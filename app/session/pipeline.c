#include "session/pipeline.h"

#include <stdlib.h>

#include "core/clock.h"
#include "output/frame_log.h"
#include "render/gl/gl.h"
#include "session/pace.h"
#include "session/player.h"

/* The desk's albedo is measured within this radius of an object, in units of the object's size. Most of the
 * light that the desk bounces onto the object comes from there. */
static const float DESK_RADIUS_IN_SIZES = 0.9f;

/* Live frames aim at the source's own rate, but at no more than this. */
static const double LEAST_INTERVAL_S = 1.0 / 30;

struct gn_pipeline {
    gn_listener listener;
    gn_model_store *models;

    gn_player player;
    bool camera_is_locked;
    uint32_t reported_notices; /* Bit k is set once a notice of kind k has been told. */

    gn_renderer *renderer;
    bool blocking; /* This stays set until the objects have first been drawn with a look. */
    gn_instance instances[GN_MAX_OBJECTS], spare_instances[GN_MAX_OBJECTS];
    int instance_count;
    int64_t drawn_index; /* The renderer last drew this frame. */
    float render_ms;

    gn_observation shown; /* This is the player's, with what the scene overrides. */
    gn_render_job job;
    gn_shot shot;
    gn_feed feed;
    gn_outputs *outputs;
    gn_output log;
    gn_pace pace;
    gn_governor governor;
    bool draws_in_software;

    gn_rescue *rescue;
    gn_rescue_step camera_step; /* It is added once a webcam has been locked, and has no context before. */
};

static bool is_live(const gn_pipeline *pipeline) {
    return gn_capture_source(pipeline->player.capture)->kind == GN_SOURCE_WEBCAM;
}

static bool restore_camera(void *capture, gn_error *error) {
    (void)error;
    gn_capture_halt(capture);
    return true;
}

/* A webcam would stay locked for the next program, unless it is closed. */
static void lock_camera(gn_pipeline *pipeline, bool is_locked) {
    if (is_locked && is_live(pipeline) && !pipeline->camera_step.context) {
        pipeline->camera_step = (gn_rescue_step){.run = restore_camera, .context = pipeline->player.capture};
        gn_rescue_add(pipeline->rescue, &pipeline->camera_step);
    }
    gn_capture_lock(pipeline->player.capture, pipeline->camera_is_locked = is_locked);
}

gn_model_store *gn_pipeline_load_models(const gn_pipeline_options *options, const gn_scene *scene,
                                        gn_error *error) {
    gn_model_store *models =
        gn_model_store_create(options->capture.listener, options->light.method == GN_LIGHT_VOXEL, error);
    if (models)
        gn_model_store_summarise(models, scene);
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
    gn_player_options playing = {.capture = options->capture,
                                 .camera_path = options->camera_path,
                                 .light = options->light,
                                 .waits_for_study = options->blocking};
    set_staging_extent(scene, &playing.light.staging);
    if (!gn_player_open(&pipeline->player, &playing, error))
        return false;
    lock_camera(pipeline, options->lock_camera);
    pipeline->blocking = options->blocking && !is_live(pipeline);
    const gn_source *source = gn_capture_source(pipeline->player.capture);
    pipeline->feed = (gn_feed){.footage = is_live(pipeline) ? NULL : options->capture.input,
                               .is_mirrored = options->capture.mirror,
                               .has_sound = source->has_sound && !options->no_sound,
                               .is_live = is_live(pipeline),
                               .encodes_in_software = options->encodes_in_software,
                               .listener = pipeline->listener};
    pipeline->shown = pipeline->player.observed.observation;
    return !options->log_path || gn_output_open(&pipeline->log, options->log_path, error);
}

gn_pipeline *gn_pipeline_create(const gn_pipeline_options *options, const gn_scene *scene,
                                gn_model_store *models, gn_pipeline_settings *settings, gn_error *error) {
    gn_pipeline *pipeline = gn_alloc(1, sizeof *pipeline, error);
    if (!pipeline)
        return NULL;
    pipeline->listener = options->capture.listener;
    pipeline->models = models;
    pipeline->outputs = options->outputs;
    pipeline->rescue = options->rescue;
    pipeline->log.descriptor = -1;
    *settings = (gn_pipeline_settings){.render = options->render, .lock_camera = options->lock_camera};
    if (!gn_look_load(options->look ? options->look : "none", pipeline->listener, &settings->look, error) ||
        !start_stages(pipeline, options, scene, error)) {
        gn_pipeline_destroy(&pipeline);
        return NULL;
    }
    settings->observer = gn_observer_default_settings(pipeline->player.observer);
    settings->observer.match_camera = !options->no_camera_match;
    settings->observer.holds_to_desk = options->holds_to_desk;
    settings->observer.no_occlusion = options->no_occlusion;
    if (!gn_player_start(&pipeline->player, &settings->observer, error))
        gn_pipeline_destroy(&pipeline);
    return pipeline;
}

bool gn_pipeline_start_drawing(gn_pipeline *pipeline, gn_error *error) {
    pipeline->draws_in_software = gn_gl_is_software();
    const gn_renderer_options options = {.never_waits = !pipeline->draws_in_software,
                                         .camera = &pipeline->player.camera,
                                         .occluder = pipeline->shown.real.occluder,
                                         .listener = pipeline->listener};
    return (pipeline->renderer = gn_renderer_create(&options, error)) != NULL;
}

void gn_pipeline_destroy(gn_pipeline **pipeline) {
    gn_pipeline *old = *pipeline;
    if (!old)
        return;
    if (old->camera_step.context) {
        gn_rescue_hold(old->rescue);
        gn_capture_halt(old->player.capture);
        gn_rescue_remove(old->rescue, &old->camera_step);
        gn_rescue_release(old->rescue);
    }
    gn_renderer_destroy(&old->renderer); /* It borrows the player's occluder. */
    gn_player_close(&old->player);
    gn_output_close(&old->log);
    free(old);
    *pipeline = NULL;
}

static vec3s last_desk_albedo(const gn_pipeline *pipeline, uint32_t id) {
    for (int i = 0; i < pipeline->instance_count; i++)
        if (pipeline->instances[i].id == id)
            return pipeline->instances[i].desk_albedo;
    return pipeline->shown.ground_albedo;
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
        *instance = (gn_instance){
            .model = status.model,
            .id = object->id,
            .placement = gn_object_placement(object, status.model, pipeline->player.frame.time_s),
            .desk_albedo = last_desk_albedo(pipeline, object->id),
            .coating = status.coating,
            .is_turning = object->playback.turntable_s != 0};
        gn_observer_desk_albedo(pipeline->player.observer, &pipeline->shown, instance->placement.centre_mm,
                                DESK_RADIUS_IN_SIZES * instance->placement.size_mm, &instance->desk_albedo);
    }
    pipeline->instance_count = count;
    for (int i = 0; i < count; i++)
        pipeline->instances[i] = instances[i];
}

/* Uploads the models to the renderer. A file's first frame is still waiting for its light, so the two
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
                   gn_frame_pace pace, bool blocking, gn_error *error) {
    gn_observation *observed = &pipeline->shown;
    *observed = pipeline->player.observed.observation;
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
        .pace = pace,
    };
    pipeline->job.settings.objects_are_apart = scene->objects_are_apart;
    pipeline->shot = (gn_shot){.frame = &pipeline->player.frame,
                               .scene = scene,
                               .observation = observed,
                               .job = &pipeline->job,
                               .renderer = pipeline->renderer};
    const int64_t leap = pipeline->player.frame.index - pipeline->drawn_index;
    pipeline->drawn_index += leap;
    pipeline->job.has_leapt = pipeline->player.has_jumped && llabs(leap) > 1;
    return gn_renderer_draw(pipeline->renderer, &pipeline->job, error);
}

/* Filters a look's textures before the objects first show in a file. Like a bake, this does not count toward
 * the frame's time. */
static bool prefilter_look(gn_pipeline *pipeline, const gn_scene *scene, const gn_pipeline_settings *settings,
                           gn_error *error) {
    if (!pipeline->blocking || !gn_look_is_on(&settings->look) ||
        pipeline->player.observed.observation.confidence <= 0)
        return true;
    pipeline->blocking = false;
    return render(pipeline, scene, settings, GN_PACE_OFFLINE, true, error);
}

/* A frame that is held drops no other, so it gets the best of the live paces. */
static gn_frame_pace pace_of(const gn_pipeline *pipeline, const gn_pipeline_settings *settings,
                             bool is_held) {
    if (!is_live(pipeline) && !(settings->is_watched && pipeline->pace.frames))
        return GN_PACE_OFFLINE;
    return is_held ? GN_PACE_LIVE : gn_governor_pace(&pipeline->governor);
}

static bool draw_and_record(gn_pipeline *pipeline, const gn_scene *scene,
                            const gn_pipeline_settings *settings, bool is_held, gn_error *error) {
    const double start_s = gn_now_s();
    if (!render(pipeline, scene, settings, pace_of(pipeline, settings, is_held), false, error))
        return false;
    /* A software renderer's work is part of the frame's time. A GPU's is not, and nothing waits for it. */
    const bool is_paced = pipeline->job.pace != GN_PACE_OFFLINE;
    if (pipeline->draws_in_software && (is_paced || pipeline->log.descriptor >= 0))
        glFinish();
    pipeline->render_ms = 1e3f * (float)(gn_now_s() - start_s);
    if (is_paced && !is_held)
        gn_governor_note(&pipeline->governor,
                         1e-3 * (pipeline->shown.track_ms + pipeline->shown.light_ms + pipeline->render_ms),
                         fmax(gn_player_source(&pipeline->player).interval_s, LEAST_INTERVAL_S));
    if (pipeline->job.pace > GN_PACE_LIVE && pipeline->player.studier)
        gn_studier_give_way(pipeline->player.studier);
    if (!pipeline->pace.frames)
        gn_rescue_set_outcome(pipeline->rescue, NULL);
    if (pipeline->outputs)
        gn_outputs_add(pipeline->outputs, &pipeline->shot);
    /* A frame that is in the log must be in the recording too, however the run ends. */
    if (pipeline->outputs && pipeline->log.descriptor >= 0)
        gn_outputs_flush(pipeline->outputs);
    return true;
}

static void tell_notices(gn_pipeline *pipeline) {
    const gn_guidance *guidance = &pipeline->shown.guidance;
    for (int i = 0; i < guidance->notice_count; i++) {
        const uint32_t bit = 1u << guidance->notices[i].kind;
        if (!(pipeline->reported_notices & bit))
            gn_tell(pipeline->listener, "%s", guidance->notices[i].text.message);
        pipeline->reported_notices |= bit;
    }
}

static bool log_frame(gn_pipeline *pipeline, double drawing_began_s, gn_error *error) {
    const gn_observation *observed = &pipeline->shown;
    const double now_s = gn_now_s();
    gn_pace_note_frame(&pipeline->pace, gn_observation_has_pose(observed), now_s);
    const gn_log_entry entry = {.frame = &pipeline->player.frame,
                                .observation = observed,
                                .render_ms = pipeline->render_ms,
                                .total_ms = observed->track_ms + observed->light_ms +
                                            1e3f * (float)(now_s - drawing_began_s)};
    return pipeline->log.descriptor < 0 || gn_frame_log_write(&pipeline->log, &entry, error);
}

gn_capture_status gn_pipeline_step(gn_pipeline *pipeline, const gn_scene *scene,
                                   const gn_pipeline_settings *settings, double timeout_s, gn_error *error) {
    if (pipeline->camera_is_locked != settings->lock_camera)
        lock_camera(pipeline, settings->lock_camera);
    if (!pipeline->pace.frames && !admit_models(pipeline, scene, error))
        return GN_CAPTURE_FAILED;
    const gn_capture_status status = gn_player_next(&pipeline->player, &settings->observer, timeout_s, error);
    if (status != GN_CAPTURE_FRAME)
        return status;
    if (!prefilter_look(pipeline, scene, settings, error))
        return GN_CAPTURE_FAILED;
    const double start_s = gn_now_s();
    if (!draw_and_record(pipeline, scene, settings, false, error))
        return GN_CAPTURE_FAILED;
    tell_notices(pipeline);
    return log_frame(pipeline, start_s, error) ? GN_CAPTURE_FRAME : GN_CAPTURE_FAILED;
}

void gn_pipeline_seek(gn_pipeline *pipeline, double time_s) {
    gn_player_seek(&pipeline->player, time_s);
}

void gn_pipeline_seek_by(gn_pipeline *pipeline, int frames) {
    gn_player_seek_by(&pipeline->player, frames);
}

bool gn_pipeline_repeat(gn_pipeline *pipeline, const gn_scene *scene, const gn_pipeline_settings *settings,
                        double elapsed_s, gn_error *error) {
    if (!pipeline->pace.frames)
        return true;
    if (!gn_player_repeat(&pipeline->player, &settings->observer, elapsed_s, error))
        return false;
    tell_notices(pipeline);
    return draw_and_record(pipeline, scene, settings, true, error);
}

gn_pipeline_result gn_pipeline_last_result(const gn_pipeline *pipeline) {
    const bool has_drawn = pipeline->pace.frames > 0 && pipeline->player.frame.index == pipeline->drawn_index;
    const gn_studier_status study = gn_player_study_status(&pipeline->player);
    return (gn_pipeline_result){.source = gn_player_source(&pipeline->player),
                                .reconnecting = gn_capture_is_reconnecting(pipeline->player.capture),
                                .frame = &pipeline->player.frame,
                                .observation = &pipeline->shown,
                                .shot = has_drawn ? &pipeline->shot : NULL,
                                .composite = has_drawn ? gn_renderer_composite(pipeline->renderer) : NULL,
                                .refining = has_drawn && (study.has_news ||
                                                          gn_renderer_filtering(pipeline->renderer).pending ||
                                                          gn_renderer_is_moving(pipeline->renderer)),
                                .studied = study.progress};
}

bool gn_pipeline_read(const gn_pipeline *pipeline, gn_image *composite, gn_error *error) {
    return gn_renderer_read(pipeline->renderer, composite, error);
}

gn_feed gn_pipeline_feed(const gn_pipeline *pipeline) {
    gn_feed feed = pipeline->feed;
    feed.source = gn_player_source(&pipeline->player);
    return feed;
}

void gn_pipeline_tell_summary(const gn_pipeline *pipeline) {
    const gn_error *verdict = &pipeline->shown.guidance.verdict;
    gn_pace_tell(&pipeline->pace, pipeline->listener);
    if (verdict->message[0])
        gn_tell(pipeline->listener, "%s", verdict->message);
}
