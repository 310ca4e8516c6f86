/* Decides which frame of the input a watcher sees, and when: it plays a video in real time, pauses, steps,
 * seeks and loops it, and keeps a still picture alive. Use it on the pipeline's thread. */
#pragma once

#include "session/pipeline.h"

/* A clip is a video whose end is known. */
static inline bool gn_is_clip(gn_source source) {
    return source.kind == GN_SOURCE_VIDEO && source.duration_s > 0;
}

/* What the watcher wants. Zeroed, a video plays once. Webcams and photos ignore all of it. */
typedef struct {
    bool is_paused, loops;
    bool seeks; /* Go to the frame that shows at `seek_s`. */
    double seek_s;
    int steps; /* Then go this many frames on, or back. */
} gn_transport_controls;

/* A zeroed transport is at the start of its input. Times are on gn_now_s's clock. */
typedef struct {
    bool has_ended;  /* The last frame is being held. */
    bool owes_frame; /* A seek is waiting for its frame, which comes even in a pause. */
    bool is_playing; /* The last frame that was drawn was a new one, and `origin_s` holds. */
    double origin_s; /* The input's own clock reads 0 at this time. */
    double drawn_s;  /* The last frame was begun then. */
    float frames_per_s;
    double rate_start_s;
    int rate_frames;
} gn_transport;

typedef enum {
    GN_TURN_WAITED,   /* No frame came. */
    GN_TURN_ADVANCED, /* Another frame was drawn. */
    GN_TURN_REPEATED, /* The same frame was drawn again. */
    GN_TURN_ENDED,    /* A video has just run out, and nothing was drawn. */
    GN_TURN_FAILED
} gn_turn;

/* Passes a seek, or else any steps, on to the pipeline, and clears them. That overrides one whose frame is
 * owed. */
void gn_transport_obey(gn_transport *transport, gn_pipeline *pipeline, gn_transport_controls *controls);

/* Returns when the next turn should begin. A held frame is drawn at the input's rate if it `is_changing`, and
 * otherwise seldom. */
double gn_transport_due_s(const gn_transport *transport, const gn_pipeline *pipeline,
                          const gn_transport_controls *controls, bool is_changing);

gn_turn gn_transport_turn(gn_transport *transport, gn_pipeline *pipeline,
                          const gn_transport_controls *controls, const gn_scene *scene,
                          const gn_pipeline_settings *settings, gn_error *error);
