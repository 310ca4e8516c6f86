/* Observes parts of a clip again, last frame first, where the first pass lacked what came later: before the
 * sheet came into clear view, and where a hand was there before the desk was learnt. The function keeps no
 * state. */
#pragma once

#include "light/observe/observer.h"
#include "light/study/footage.h"
#include "light/study/record.h"

/* Everything is borrowed for the call. */
typedef struct {
    gn_observer *observer; /* It made the record, and is of no further use. */
    const gn_observer_settings *settings;
    gn_footage *footage;
    gn_clip_record *record;
    gn_progress progress;
} gn_backtrack_job;

/* Replaces the frames that it improves. Cancelling is a failure that sets no error. */
bool gn_backtrack(const gn_backtrack_job *job, gn_error *error);
