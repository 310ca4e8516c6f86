#include "session/headless.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/clock.h"
#include "output/targets.h"

#define INTERRUPTED "interrupted before the first frame; nothing was written"

static const double POLL_S = 0.005, FRAME_TIMEOUT_S = 0.1;
/* A file that plays in real time does not hurry to make up for a longer delay than this. */
static const double MAX_LATENESS_S = 0.05;

typedef struct {
    const gn_job *job;
    gn_model_store *models;
    gn_outputs *outputs;
    gn_pipeline *pipeline;
    gn_pipeline_settings settings;
    gn_stage_report *report;
    void *context;
    bool keeps_real_time; /* The run gives the shots to the outputs itself, each at its time. */
} run;

/* Closes the sink at an index. The error does not repeat a cause that the listener has had. */
static bool close_sink(gn_outputs *outputs, int index, gn_error *error) {
    const gn_sink_status sink = *gn_outputs_status(outputs, index);
    return gn_outputs_close(outputs, sink.id, NULL, error) ||
           (sink.was_reported &&
            gn_fail(error, "%s: this output failed; see above", gn_sink_name(sink.kind, sink.target.text)));
}

static bool wait_until_open(gn_outputs *outputs, gn_error *error) {
    for (int i = 0; gn_outputs_status(outputs, i); i++) {
        while (gn_outputs_status(outputs, i)->is_opening)
            gn_sleep_s(POLL_S);
        if (gn_outputs_status(outputs, i)->failed)
            return close_sink(outputs, i, error);
    }
    return true;
}

bool gn_job_open_sinks(const gn_job *job, gn_outputs *outputs, const gn_feed *feed, gn_error *error) {
    gn_feed stoppable = *feed;
    stoppable.should_stop = job->should_stop;
    for (int i = 0; i < job->sink_count; i++)
        if (!gn_outputs_open(outputs, &job->sinks[i], &stoppable, error))
            return false;
    return wait_until_open(outputs, error);
}

bool gn_job_close_sinks(const gn_job *job, gn_outputs *outputs, const gn_shot *last, gn_error *error) {
    /* All finish side by side, so that a pipe's slow reader keeps no file waiting. The passes and the export
     * take their time on this thread, so they come last. */
    const gn_sink_status *sink;
    for (int turn = 0; turn < 2; turn++)
        for (int i = 0; (sink = gn_outputs_status(outputs, i)); i++)
            if (turn || (sink->kind != GN_SINK_PASSES && sink->kind != GN_SINK_EXPORT))
                gn_outputs_end(outputs, sink->id, last);
    bool ok = true;
    while ((sink = gn_outputs_status(outputs, 0))) {
        const bool was_reported = sink->was_reported;
        gn_error failure;
        if (close_sink(outputs, 0, &failure))
            continue;
        if (ok && error)
            *error = failure;
        else if (!was_reported)
            gn_tell(job->pipeline.capture.listener, "%s", failure.message);
        ok = false;
    }
    return ok;
}

void gn_job_tell_written(const gn_job *job) {
    for (const gn_sink_request *sink = job->sinks; sink < job->sinks + job->sink_count; sink++) {
        gn_path written;
        if (sink->kind == GN_SINK_VIDEO || sink->kind == GN_SINK_STILL || sink->kind == GN_SINK_STILLS)
            gn_tell(job->pipeline.capture.listener, "wrote %s",
                    realpath(sink->target, written.text) ? written.text : sink->target);
    }
}

gn_writes gn_job_writes(const gn_job *job) {
    gn_writes writes = {0};
    gn_writes_add_file(&writes, job->pipeline.log_path);
    for (int i = 0; i < job->sink_count; i++)
        gn_writes_add_sink(&writes, &job->sinks[i]);
    return writes;
}

bool gn_writes_spare_job(const gn_writes *writes, const gn_job *job, gn_error *error) {
    const gn_pipeline_options *options = &job->pipeline;
    return gn_writes_spare_file(writes, options->capture.input, error) &&
           gn_writes_spare_file(writes, options->camera_path, error) &&
           gn_writes_spare_file(writes, options->light.sky_path, error) &&
           gn_writes_spare_kit(writes, options->light.kit ? options->light.kit : GN_DEFAULT_KIT, error) &&
           gn_writes_spare_face(writes, &options->light.face, error) &&
           gn_writes_spare_look(writes, options->look, error) &&
           gn_writes_spare_scene(writes, job->scene, error);
}

static bool every_sink_has_failed(const gn_outputs *outputs) {
    for (int i = 0; gn_outputs_status(outputs, i); i++)
        if (!gn_outputs_status(outputs, i)->failed)
            return false;
    return gn_outputs_status(outputs, 0) != NULL;
}

static void report_first_bake(const run *work) {
    const gn_scene *scene = work->job->scene;
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        const gn_model_status status = gn_model_store_get(work->models, scene, object);
        if (!gn_model_is_pending(&status) || status.progress <= 0)
            continue;
        char stage[GN_MESSAGE_SIZE];
        snprintf(stage, sizeof stage, "baking %.200s", gn_path_name(object->source.name.text));
        work->report(work->context, stage, status.progress);
        return;
    }
}

/* A model that fails ends the run, so the bakes of the others are not waited for. */
static bool wait_for_models(const run *work, gn_error *error) {
    gn_models_summary models = gn_model_store_summarise(work->models, work->job->scene);
    while (models.is_pending && !models.failure && !work->job->should_stop()) {
        report_first_bake(work);
        gn_sleep_s(POLL_S);
        models = gn_model_store_summarise(work->models, work->job->scene);
    }
    work->report(work->context, "baking", -1);
    return models.failure ? gn_fail(error, "a model failed before the first frame; nothing was written")
                          : !models.is_pending || gn_fail(error, INTERRUPTED);
}

/* `origin_s` is when the file's time 0 was due, or 0 before the first frame. */
static void add_on_time(const run *work, const gn_shot *shot, double *origin_s) {
    const double time_s = shot->frame->time_s;
    if (*origin_s == 0 || gn_now_s() - (*origin_s + time_s) > MAX_LATENESS_S)
        *origin_s = gn_now_s() - time_s;
    for (double left_s; (left_s = *origin_s + time_s - gn_now_s()) > 0 && !work->job->should_stop();)
        gn_sleep_s(fmin(left_s, FRAME_TIMEOUT_S));
    gn_outputs_add(work->outputs, shot);
}

static bool composite_all(const run *work, gn_error *error) {
    gn_capture_status status = GN_CAPTURE_WAITING;
    double origin_s = 0;
    bool is_studying = true;
    while (status != GN_CAPTURE_ENDED && status != GN_CAPTURE_FAILED && !work->job->should_stop() &&
           !every_sink_has_failed(work->outputs)) {
        status = gn_pipeline_step(work->pipeline, work->job->scene, &work->settings, FRAME_TIMEOUT_S, error);
        const gn_pipeline_result result = gn_pipeline_last_result(work->pipeline);
        if (status == GN_CAPTURE_FRAME && work->keeps_real_time)
            add_on_time(work, result.shot, &origin_s);
        if (status == GN_CAPTURE_FRAME)
            gn_model_store_sweep(work->models);
        if (is_studying)
            work->report(work->context, "studying the clip", result.studied < 1 ? result.studied : -1);
        is_studying = result.studied < 1;
        if (!is_studying && result.source.duration_s > 0)
            work->report(work->context, "compositing",
                         (float)(result.frame->time_s / result.source.duration_s));
    }
    work->report(work->context, "compositing", -1);
    return status != GN_CAPTURE_FAILED && (gn_pipeline_last_result(work->pipeline).shot ||
                                           !work->job->should_stop() || gn_fail(error, INTERRUPTED));
}

static bool run_pipeline(const run *work, gn_error *error) {
    const gn_job *job = work->job;
    for (int i = 0; i < job->sink_count; i++)
        if (!gn_sink_check(&job->sinks[i], error))
            return false;
    if (!wait_for_models(work, error))
        return false;
    const gn_feed feed = gn_pipeline_feed(work->pipeline);
    if (!gn_job_open_sinks(job, work->outputs, &feed, error))
        return false;
    bool ok = composite_all(work, error);
    glFinish(); /* A rescue is quicker than the rest of a slow frame, so it is not held off for that. */
    gn_rescue_hold(job->pipeline.rescue);
    /* The output is closed even if the input failed, so that the earlier frames are kept. */
    ok = gn_job_close_sinks(job, work->outputs, gn_pipeline_last_result(work->pipeline).shot,
                            ok ? error : NULL) &&
         ok;
    gn_pipeline_tell_summary(work->pipeline);
    if (ok)
        gn_job_tell_written(job);
    gn_rescue_set_outcome(job->pipeline.rescue, ok ? NULL : error->message);
    gn_rescue_release(job->pipeline.rescue);
    return ok;
}

static bool needs_real_time(const gn_job *job) {
    bool has_live_sink = false;
    for (int i = 0; i < job->sink_count; i++)
        has_live_sink |= job->sinks[i].kind == GN_SINK_CAMERA || job->sinks[i].microphone;
    return has_live_sink && gn_source_kind_of(job->pipeline.capture.input) == GN_SOURCE_VIDEO;
}

bool gn_run_headless(const gn_job *job, gn_stage_report *report, void *context, gn_error *error) {
    run work = {.job = job, .report = report, .context = context, .keeps_real_time = needs_real_time(job)};
    gn_pipeline_options options = job->pipeline;
    gn_rescue_set_outcome(options.rescue, INTERRUPTED);
    work.outputs = gn_outputs_create(options.rescue, error);
    options.outputs = work.keeps_real_time ? NULL : work.outputs;
    if (work.outputs && (work.models = gn_pipeline_load_models(&options, job->scene, error)))
        work.pipeline = gn_pipeline_create(&options, job->scene, work.models, &work.settings, error);
    gn_headless_context *gl = work.pipeline ? gn_headless_context_create(error) : NULL;
    bool ok = gl && gn_pipeline_start_drawing(work.pipeline, error) && run_pipeline(&work, error);
    if (!ok)
        gn_rescue_set_outcome(options.rescue, error->message);
    gn_outputs_destroy(&work.outputs);
    gn_pipeline_destroy(&work.pipeline);
    gn_model_store_destroy(&work.models);
    gn_headless_context_destroy(&gl);
    return ok;
}
