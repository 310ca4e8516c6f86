/* The sinks that need only the composite's pixels. A recorder (output/recorder.h) calls all of a sink's
 * functions on a thread of its own, so they may take their time. */
#pragma once

#include "output/picture.h"
#include "output/sink.h"
#include "output/timeline.h"

/* Everything here, with its strings, outlives the sink. Another thread may set the flags at any time. */
typedef struct {
    gn_sink_request request;
    gn_feed feed;
    const char *name;        /* Messages call the sink by this. */
    atomic_bool is_closing;  /* No more pictures will be queued. */
    atomic_bool has_company; /* Other sinks would suffer if this one held up the feed. */
} gn_sink_setup;

typedef struct {
    /* Returns the sink's state, or NULL on failure. */
    void *(*open)(const gn_sink_setup *setup, gn_error *error);
    /* The picture may have any size, and is borrowed until the next one is written or the sink is closed.
     * After a failure here or in `idle`, the sink is only closed. */
    bool (*write)(void *sink, const gn_picture *picture, const gn_stamp *stamp, gn_error *error);
    /* This is called every few hundredths of a second while no picture comes. It may be NULL. */
    bool (*idle)(void *sink, gn_error *error);
    /* Finishes the output and frees the state. After a failure, it may add to the message in `error`. */
    bool (*close)(void *sink, bool has_failed, gn_error *error);
} gn_picture_sink_type;

extern const gn_picture_sink_type gn_video_sink, gn_stream_sink, gn_still_sink, gn_camera_sink;
