/* A run with no window: it bakes the scene, and then composites the input to its end. */
#pragma once

#include "core/threads.h"
#include "session/pipeline.h"

/* Follows one stage of long work, such as "baking a.glb". A negative fraction ends the stage. */
typedef void gn_stage_report(void *context, const char *stage, float fraction);

/* What a run is to do, with or without a window. */
typedef struct {
    gn_pipeline_options pipeline;
    gn_scene *scene;
    const char *output;        /* a video or an image, by its ending; may be NULL */
    bool (*should_stop)(void); /* asked often; true ends the run early, and keeps its output */
} gn_job;

bool gn_run_headless(const gn_job *job, gn_stage_report *report, void *context, gn_error *error);

/* Starts recording if the job's output is a video. If it is an image, checks that it can be written. */
bool gn_job_open_output(const gn_job *job, gn_pipeline *pipeline, gn_error *error);

/* Finishes any recording, and writes the last composite if the job's output is an image. */
bool gn_job_close_output(const gn_job *job, gn_pipeline *pipeline, gn_error *error);
