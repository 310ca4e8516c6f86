/* Measures what holds throughout a clip of the kit, from views that are spread over all of it: the lens's
 * focal length, the print's shape, and the camera's curve and sharpening. The function keeps no state. */
#pragma once

#include "light/observe/observer.h"
#include "light/study/footage.h"

enum { GN_MAX_CLIP_VIEWS = 8 };

/* Everything is borrowed for the call. */
typedef struct {
    const gn_observer_options *options;
    const gn_observer_settings *settings;
    const gn_kit_report *kit; /* Only its kit and its shape are read. */
    gn_footage *footage;
    const double *times_s; /* The views are at these times, which rise. */
    int count;
    gn_progress progress;
} gn_constants_job;

/* If no view shows the sheet, `clearest_tags` is 0, and the rest means nothing. */
bool gn_measure_clip_constants(const gn_constants_job *job, gn_clip_constants *constants, gn_error *error);
