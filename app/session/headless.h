/* Defines a job, and runs one without a window: it bakes the scene's models, and then composites the input to
 * its end. Call these functions on the pipeline's thread. */
#pragma once

#include "core/threads.h"
#include "session/pipeline.h"

/* Receives the progress of one stage of long work, such as "baking a.glb". The fraction runs from 0 to 1, and
 * a negative one ends the stage. */
typedef void gn_stage_report(void *context, const char *stage, float fraction);

/* A job describes one run, with or without a window. All that it points to is borrowed. */
typedef struct {
    gn_pipeline_options pipeline;
    gn_scene *scene;           /* The window edits it in place. */
    const char *output;        /* Path of a video or an image, told apart by extension, or NULL. */
    bool (*should_stop)(void); /* The run polls this. True ends it early, and keeps its output. */
} gn_job;

/* Runs the job in an OpenGL context of its own, and passes `context` to `report`. */
bool gn_run_headless(const gn_job *job, gn_stage_report *report, void *context, gn_error *error);

/* Starts recording if the job's output is a video. If it is an image, checks that it can be written. */
bool gn_job_open_output(const gn_job *job, gn_pipeline *pipeline, gn_error *error);

/* Finishes any recording, and writes the last composite if the job's output is an image. */
bool gn_job_close_output(const gn_job *job, gn_pipeline *pipeline, gn_error *error);
