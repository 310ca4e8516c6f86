/* Runs a job in a window, where the user can edit the scene. Call it on the main thread. */
#pragma once

#include "session/headless.h"

typedef struct {
    const char *scene_path; /* The file that the job's scene came from, or NULL. */
    bool is_demo;           /* The input is the demo's clip, which must not take the user's own kit. */
} gn_window_options;

/* Returns when the user closes the window, or the job is told to stop. */
bool gn_run_window(const gn_job *job, const gn_window_options *options, gn_error *error);
