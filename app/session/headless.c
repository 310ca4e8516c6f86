#include "session/headless.h"

#include <stdio.h>

#include "core/clock.h"
#include "io/file.h"

static const double POLL_S = 0.005, FRAME_TIMEOUT_S = 0.1;

typedef struct {
    const gn_job *job;
    gn_model_store *models;
    gn_outputs *outputs;
    gn_pipeline *pipeline;
    gn_pipeline_settings settings;
    gn_stage_report *report;
    void *context;
} run;

bool gn_job_open_sinks(const gn_job *job, gn_outputs *outputs, const gn_feed *feed, gn_error *error) {
    for (int i = 0; i < job->sink_count; i++)
        if (!gn_outputs_open(outputs, &job->sinks[i], feed, error))
            return false;
    return true;
}

bool gn_job_close_sinks(const gn_job *job, gn_outputs *outputs, const gn_shot *last, gn_error *error) {
    bool ok = true;
    for (const gn_sink_status *sink; (sink = gn_outputs_status(outputs, 0));) {
        gn_error failure;
        if (gn_outputs_close(outputs, sink->id, last, &failure))
            continue;
        if (ok && error)
            *error = failure;
        else
            gn_tell(job->pipeline.capture.listener, "%s", failure.message);
        ok = false;
    }
    return ok;
}

static bool every_sink_has_failed(const gn_outputs *outputs) {
    for (int i = 0; gn_outputs_status(outputs, i); i++)
        if (!gn_outputs_status(outputs, i)->failed)
            return false;
    return gn_outputs_status(outputs, 0) != NULL;
}

static bool wait_for_model(const run *work, const gn_object *object, gn_error *error) {
    char stage[GN_MESSAGE_SIZE];
    snprintf(stage, sizeof stage, "baking %.200s", gn_path_name(object->source.name.text));
    gn_model_status status = gn_model_store_get(work->models, work->job->scene, object);
    while (gn_model_is_pending(&status) && !work->job->should_stop()) {
        if (status.progress > 0)
            work->report(work->context, stage, status.progress);
        gn_sleep_s(POLL_S);
        status = gn_model_store_get(work->models, work->job->scene, object);
    }
    work->report(work->context, stage, -1);
    return (status.model && !status.is_draft) ||
           gn_fail(error, "%s before the first frame; nothing was written",
                   status.failure ? "a model failed" : "interrupted");
}

static bool composite_all(const run *work, gn_error *error) {
    gn_capture_status status = GN_CAPTURE_WAITING;
    while (status != GN_CAPTURE_ENDED && status != GN_CAPTURE_FAILED && !work->job->should_stop() &&
           !every_sink_has_failed(work->outputs)) {
        status = gn_pipeline_step(work->pipeline, work->job->scene, &work->settings, FRAME_TIMEOUT_S, error);
        if (status == GN_CAPTURE_FRAME)
            gn_model_store_sweep(work->models);
        const gn_pipeline_result result = gn_pipeline_last_result(work->pipeline);
        if (result.source.duration_s > 0)
            work->report(work->context, "compositing",
                         (float)(result.frame->time_s / result.source.duration_s));
    }
    work->report(work->context, "compositing", -1);
    return status != GN_CAPTURE_FAILED;
}

static bool run_pipeline(const run *work, gn_error *error) {
    const gn_job *job = work->job;
    for (int i = 0; i < job->sink_count; i++)
        if (job->sinks[i].kind <= GN_SINK_STILL && !gn_output_check(job->sinks[i].target, error))
            return false;
    for (int i = 0; i < job->scene->count; i++)
        if (!wait_for_model(work, &job->scene->objects[i], error))
            return false;
    const gn_feed feed = gn_pipeline_feed(work->pipeline);
    if (!gn_job_open_sinks(job, work->outputs, &feed, error))
        return false;
    bool ok = composite_all(work, error);
    /* The output is closed even if the input failed, so that the earlier frames are kept. */
    ok = gn_job_close_sinks(job, work->outputs, gn_pipeline_last_result(work->pipeline).shot,
                            ok ? error : NULL) &&
         ok;
    gn_pipeline_tell_summary(work->pipeline);
    return ok;
}

bool gn_run_headless(const gn_job *job, gn_stage_report *report, void *context, gn_error *error) {
    run work = {.job = job, .report = report, .context = context};
    gn_pipeline_options options = job->pipeline;
    if ((options.outputs = work.outputs = gn_outputs_create(error)) &&
        (work.models = gn_pipeline_load_models(&options, job->scene, error)))
        work.pipeline = gn_pipeline_create(&options, job->scene, work.models, &work.settings, error);
    gn_headless_context *gl = work.pipeline ? gn_headless_context_create(error) : NULL;
    bool ok = gl && gn_pipeline_start_drawing(work.pipeline, error) && run_pipeline(&work, error);
    gn_outputs_destroy(&work.outputs);
    gn_pipeline_destroy(&work.pipeline);
    gn_model_store_destroy(&work.models);
    gn_headless_context_destroy(&gl);
    return ok;
}
