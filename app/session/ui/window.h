/* Runs a job in a window, where the user can edit the scene. Call it on the main thread. */
#pragma once

#include "session/headless.h"

/* Returns when the user closes the window, or the job is told to stop. `scene_path` is the file that the
 * job's scene came from, or NULL. */
bool gn_run_window(const gn_job *job, const char *scene_path, gn_error *error);
