/* Studies a clip on a thread of its own, and does so again whenever the settings that it depends on change.
 * Call these functions from one thread. */
#pragma once

#include "light/study/study.h"

typedef struct gn_studier gn_studier;

/* Starts at once. The options and their model are copied, but all else that they point to must outlive the
 * studier. Their progress is ignored, and their listener hears only why a study failed. With `yields`, the
 * study runs at a low priority. */
gn_studier *gn_studier_create(const gn_study_options *options, bool yields, gn_error *error);

/* Cancels the study, and waits for the frame that it is at. */
void gn_studier_destroy(gn_studier **studier);

/* Asks for a study with these settings, and waits at most `timeout_s` for it. Returns whether it has ended,
 * even in failure. */
bool gn_studier_update(gn_studier *studier, const gn_observer_settings *settings, double timeout_s);

/* These studies hold until the next update. Either may be NULL. */
typedef struct {
    const gn_study *current; /* It was made with the settings of the last update. */
    const gn_study *stale;   /* It was made with earlier ones. */
} gn_studies;

gn_studies gn_studier_result(const gn_studier *studier);

/* Unlike the result, the status changes by itself. */
typedef struct {
    float progress;    /* It is 1 only once the study has ended. */
    bool has_news;     /* The next update will bring a new study. */
    double duration_s; /* It is 0 until a study has measured it. */
} gn_studier_status;

gn_studier_status gn_studier_status_of(gn_studier *studier);

/* Slows the study for the next few frames, which are short of time. Its low priority alone does not keep it
 * off their cores. */
void gn_studier_give_way(gn_studier *studier);
