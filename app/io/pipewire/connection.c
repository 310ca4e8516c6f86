#include "io/pipewire/connection.h"

#include <errno.h>
#include <string.h>

#include "core/clock.h"

static void on_done(void *context, uint32_t id, int sequence) {
    gn_pw_connection *connection = context;
    connection->is_answered |= id == PW_ID_CORE && sequence == connection->awaited;
    pw_thread_loop_signal(connection->loop, false);
}

static void on_error(void *context, uint32_t id, int sequence, int result, const char *message) {
    (void)sequence, (void)message;
    gn_pw_connection *connection = context;
    connection->is_lost |= id == PW_ID_CORE && (result == -EPIPE || result == -ECONNRESET);
    pw_thread_loop_signal(connection->loop, false);
}

static const struct pw_core_events CORE_EVENTS = {
    .version = PW_VERSION_CORE_EVENTS, .done = on_done, .error = on_error};

bool gn_pw_connect(gn_pw_connection *connection, gn_pw_patience patience, gn_error *error) {
    *connection = (gn_pw_connection){.patience = patience};
    pw_init(NULL, NULL);
    if (!(connection->loop = pw_thread_loop_new("gnomon-pipewire", NULL)) ||
        !(connection->context = pw_context_new(pw_thread_loop_get_loop(connection->loop),
                                               pw_properties_new(PW_KEY_APP_NAME, "Gnomon", NULL), 0)))
        return gn_fail(error, "cannot start PipeWire's library: %s; install the package pipewire",
                       strerror(errno));
    if (!(connection->core = pw_context_connect(connection->context, NULL, 0)))
        return gn_fail(error, "PipeWire is not running; start it with: systemctl --user start pipewire "
                              "wireplumber");
    pw_core_add_listener(connection->core, &connection->core_listener, &CORE_EVENTS, connection);
    return pw_thread_loop_start(connection->loop) >= 0 || gn_fail(error, "cannot start PipeWire's thread");
}

void gn_pw_disconnect(gn_pw_connection *connection) {
    if (connection->loop)
        pw_thread_loop_stop(connection->loop);
    if (connection->stream)
        pw_stream_destroy(connection->stream);
    if (connection->core)
        pw_core_disconnect(connection->core);
    if (connection->context)
        pw_context_destroy(connection->context);
    if (connection->loop)
        pw_thread_loop_destroy(connection->loop);
    *connection = (gn_pw_connection){0};
}

bool gn_pw_check(const gn_pw_connection *connection, gn_error *error) {
    return !connection->is_lost || gn_fail(error, "PipeWire has stopped");
}

bool gn_pw_round_trip(gn_pw_connection *connection, gn_error *error) {
    const gn_pw_patience *patience = &connection->patience;
    const double deadline_s = gn_now_s() + patience->timeout_s;
    connection->is_answered = false;
    connection->awaited = pw_core_sync(connection->core, PW_ID_CORE, 0);
    while (!connection->is_answered && !connection->is_lost) {
        if (gn_now_s() > deadline_s || (patience->should_stop && patience->should_stop()))
            return gn_fail(error, "PipeWire does not answer");
        struct timespec soon;
        pw_thread_loop_get_time(connection->loop, &soon, 50 * SPA_NSEC_PER_MSEC);
        pw_thread_loop_timed_wait_full(connection->loop, &soon);
    }
    return gn_pw_check(connection, error);
}

bool gn_pw_start_stream(gn_pw_connection *connection, const gn_pw_stream_options *options, gn_error *error) {
    if (!(connection->stream = pw_stream_new(connection->core, "Gnomon", options->properties)))
        return gn_fail(error, "cannot create a PipeWire stream: %s", strerror(errno));
    pw_stream_add_listener(connection->stream, &connection->stream_listener, options->events,
                           options->context);
    const int status = pw_stream_connect(connection->stream, options->direction, PW_ID_ANY, options->flags,
                                         options->formats, options->format_count);
    if (status < 0)
        return gn_fail(error, "cannot connect a PipeWire stream: %s", strerror(-status));
    const char *cause = NULL;
    return gn_pw_round_trip(connection, error) &&
           (pw_stream_get_state(connection->stream, &cause) != PW_STREAM_STATE_ERROR ||
            gn_fail(error, "PipeWire refused the stream: %s", cause ? cause : "it gave no cause"));
}
