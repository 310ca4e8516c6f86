/* A run in a window. Call it on the main thread. */
#pragma once

#include "session/headless.h"

/* Returns when the user closes the window. `scene_path` is where the job's scene came from, or NULL. */
bool gn_run_window(const gn_job *job, const char *scene_path, gn_error *error);
