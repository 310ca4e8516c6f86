/* Opens and ends the sinks of a window without waiting for them, and tells the user what became of each. Use
 * it on the pipeline's thread. */
#pragma once

#include "session/headless.h"

/* A sink that the user turns on or off. */
typedef struct {
    gn_sink_kind kind; /* A still is taken at once. */
    gn_path target;    /* A video or a still with no name is named after the time. */
    bool has_microphone;
    gn_path microphone; /* This is as in gn_sink_request. */
} gn_sink_switch;

typedef struct {
    int id;
    bool is_whole;  /* It takes a video whole, as the command line asked, so that must not be paused or moved.
                     */
    bool is_ending; /* It gets no more frames, and is closed once it has finished. */
} gn_window_sink;

/* Zero the sinks, and then set the job and the list. Other sinks on that list are left alone. */
typedef struct {
    const gn_job *job;
    gn_outputs *outputs;
    gn_window_sink known[GN_MAX_SINKS];
    int count;
    double recording_since_s; /* The last video was opened at this time on gn_now_s's clock. */
    bool has_failed;          /* Some file or stream has ended in failure. */
} gn_window_sinks;

bool gn_window_sinks_open_job(gn_window_sinks *sinks, const gn_pipeline *pipeline, gn_error *error);

/* Ends every sink of the switch's kind, or opens one if there is none. `pipeline` may be NULL, here and
 * below. */
void gn_window_sinks_toggle(gn_window_sinks *sinks, const gn_sink_switch *asked, const gn_pipeline *pipeline);

typedef enum {
    GN_END_WHOLE_TAKES, /* The sinks that take a video whole. */
    GN_END_RECORDINGS,  /* Those, and every other video. */
    GN_END_FILES,       /* All but the virtual cameras. */
    GN_END_ALL
} gn_sink_selection;

void gn_window_sinks_end(gn_window_sinks *sinks, gn_sink_selection which, const gn_pipeline *pipeline);

/* Closes the sinks that have finished or failed. If it `waits`, it closes all that are ending. */
void gn_window_sinks_collect(gn_window_sinks *sinks, bool waits);

/* Writes the status of each sink that is still taking frames, and returns their number. */
int gn_window_sinks_list(const gn_window_sinks *sinks, gn_sink_status listed[GN_MAX_SINKS]);

bool gn_window_sinks_take_whole(const gn_window_sinks *sinks);
