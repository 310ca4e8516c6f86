/* A connection to the PipeWire daemon, with a thread that serves it and at most one stream. Callbacks run
 * with the loop locked, and other threads must lock it to touch anything of PipeWire's. Do not move the
 * struct while it is open. */
#pragma once

#include <pipewire/pipewire.h>

#include "io/pipewire/table.h"

typedef struct {
    struct pw_thread_loop *loop;
    struct pw_context *context;
    struct pw_core *core;
    struct pw_stream *stream;
    struct spa_hook core_listener, stream_listener;
    gn_pw_patience patience;
    int awaited; /* The sequence number of the latest round trip. */
    bool is_answered, is_lost;
} gn_pw_connection;

/* Connects, and leaves the loop unlocked. Closing is safe after failure. */
bool gn_pw_connect(gn_pw_connection *connection, gn_pw_patience patience, gn_error *error);

/* Also destroys the stream. The loop must be unlocked. */
void gn_pw_disconnect(gn_pw_connection *connection);

/* The remaining functions need the loop locked. */

/* Waits until the daemon has answered all earlier requests. */
bool gn_pw_round_trip(gn_pw_connection *connection, gn_error *error);

typedef struct {
    struct pw_properties *properties; /* The stream takes ownership of them. */
    const struct pw_stream_events *events;
    void *context;
    enum pw_direction direction;
    enum pw_stream_flags flags;
    const struct spa_pod **formats;
    uint32_t format_count;
} gn_pw_stream_options;

/* Creates the stream, and waits until the daemon knows it. */
bool gn_pw_start_stream(gn_pw_connection *connection, const gn_pw_stream_options *options, gn_error *error);

/* Fails if the daemon has gone. */
bool gn_pw_check(const gn_pw_connection *connection, gn_error *error);
