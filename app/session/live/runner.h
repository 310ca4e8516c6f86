/* Runs a window's pipeline and sinks on a thread of their own. So a slow frame never holds up the controls,
 * and a busy or hidden window never holds up a recording.
 *
 * The window and the runner share the job's scene, the model store, the orders and the report. The window may
 * use those only while it holds the runner's lock, which it should never keep for more than a few
 * milliseconds. */
#pragma once

#include "session/live/delivery.h"
#include "session/live/input.h"
#include "session/live/picture_swap.h"
#include "session/live/sinks.h"

typedef struct gn_runner gn_runner;

enum { GN_MAX_SINK_SWITCHES = 8 };

/* What the window wants. The runner takes the orders before each frame, and clears those that ask for one
 * action. */
typedef struct {
    gn_pipeline_settings settings; /* The runner changes the observer's when it opens another input. */
    gn_transport_controls transport;
    double
        edited_s; /* A held frame is redrawn at full rate for a while after this time on gn_now_s's clock. */

    gn_sink_switch switches[GN_MAX_SINK_SWITCHES];
    int switch_count;
    bool changes_input; /* If `input` cannot be opened, the runner goes back to the one that it had. */
    gn_input_choice input;
    bool delivers, cancels_delivery;
    gn_delivery_request delivery;
} gn_runner_orders;

typedef struct {
    bool has_input;        /* Without one, only the fields up to `observation` hold. */
    bool is_opening;       /* Another input is being opened. */
    bool has_stopped;      /* The runner has failed, and gn_runner_stop tells why. */
    gn_input_choice input; /* This is the one that is open, or the last that was tried. */
    int sink_count;
    gn_sink_status sinks[GN_MAX_SINKS]; /* A delivery's sink is not among them. */
    double reported_s;                  /* The report is from this time on gn_now_s's clock. */
    const gn_observation *observation;  /* This is never NULL. It has no picture and no foreground. */

    gn_source source;
    int64_t pictures;  /* This counts the composites, of every input. */
    bool has_picture;  /* Some are of this input. */
    double time_s;     /* The newest shows this moment on the input's clock. */
    double captured_s; /* This is as in gn_frame. */
    float frames_per_s;
    float studied; /* This is as in gn_pipeline_result. */
    bool reconnecting, has_ended;
    bool is_transport_locked; /* The video is being written whole, so it cannot be paused or moved. */
    double recording_since_s;
    gn_delivery_stage delivery;
    float delivery_progress;
} gn_runner_report;

/* How the runner reaches the window system. It calls these on its own thread, without its lock. */
typedef struct {
    void (*hold_context)(void *context, bool holds); /* Makes an OpenGL context current, or releases it. */
    bool shares_textures;                            /* That context shares them with the window's. */
    void (*on_report)(void *context);                /* Tells that the report has changed. */
    void *context;
} gn_runner_host;

/* Starts loading the scene's models, and opens the job's input, which needs no OpenGL. If the job names
 * neither an input nor a sink, then a missing webcam is no failure. The job is borrowed. Returns NULL on
 * failure. */
gn_runner *gn_runner_create(const gn_job *job, gn_error *error);

bool gn_runner_start(gn_runner *runner, gn_runner_host host, gn_error *error);

/* Ends the thread, and finishes every sink. Returns false if the runner or a sink has failed. The window must
 * not show its pictures any more. */
bool gn_runner_stop(gn_runner *runner, gn_error *error);

/* Stops the runner first, if it is running. */
void gn_runner_destroy(gn_runner **runner);

void gn_runner_lock(gn_runner *runner);

/* Also wakes the runner, to look at its orders. */
void gn_runner_unlock(gn_runner *runner);

/* These pointers last as long as the runner. */
gn_runner_orders *gn_runner_orders_of(gn_runner *runner);
const gn_runner_report *gn_runner_report_of(const gn_runner *runner);
gn_model_store *gn_runner_models(const gn_runner *runner);

/* Takes the newest composite, as gn_picture_swap_take does. Hold the lock for the call. */
const gn_handed_picture *gn_runner_take_picture(gn_runner *runner);
