/* Defines a job, and runs one without a window: it bakes the scene's models, and then composites the input to
 * its end. Call these functions on the pipeline's thread. */
#pragma once

#include "core/threads.h"
#include "output/overwrite.h"
#include "session/pipeline.h"

/* Receives the progress of one stage of long work, such as "baking a.glb". The fraction runs from 0 to 1, and
 * a negative one ends the stage. */
typedef void gn_stage_report(void *context, const char *stage, float fraction);

/* A job describes one run, with or without a window. All that it points to is borrowed. */
typedef struct {
    gn_pipeline_options pipeline;
    gn_scene *scene;              /* The window edits it in place. */
    const gn_sink_request *sinks; /* These are open from the first frame to the last. */
    int sink_count;
    /* The microphone for the recordings that the user starts in the window, as in gn_sink_request. */
    const char *microphone;
    bool (*should_stop)(
        void); /* The run polls this on any thread. True ends it early, and keeps its output. */
} gn_job;

/* Runs the job in an OpenGL context of its own, and passes `context` to `report`. A file plays in real time
 * if it goes to a virtual camera or is joined by a microphone. `error` may not be NULL. */
bool gn_run_headless(const gn_job *job, gn_stage_report *report, void *context, gn_error *error);

/* Opens the job's sinks, and waits until each has opened or one has failed to. */
bool gn_job_open_sinks(const gn_job *job, gn_outputs *outputs, const gn_feed *feed, gn_error *error);

/* Finishes every open sink. Fails if any has failed. Each cause goes once to the error or to the listener. */
bool gn_job_close_sinks(const gn_job *job, gn_outputs *outputs, const gn_shot *last, gn_error *error);

/* Tells the listener where the job's videos and images are. gn_run_headless does this itself. */
void gn_job_tell_written(const gn_job *job);

/* Lists the job's sinks and its log, which the list borrows. */
gn_writes gn_job_writes(const gn_job *job);

/* Checks that the writes spare all that the job's options and its scene refer to. */
bool gn_writes_spare_job(const gn_writes *writes, const gn_job *job, gn_error *error);
