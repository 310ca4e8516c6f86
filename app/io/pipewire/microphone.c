#include "io/pipewire/microphone.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <spa/param/audio/format-utils.h>

#include "core/clock.h"
#include "io/pipewire/connection.h"

struct gn_pw_microphone {
    gn_pw_connection connection;
    gn_sound_receiver *receive;
    void *context;
};

static void on_global(void *context, uint32_t id, uint32_t permissions, const char *type, uint32_t version,
                      const struct spa_dict *properties) {
    (void)id, (void)permissions, (void)version;
    gn_device_list *list = context;
    if (!properties || !spa_streq(type, PW_TYPE_INTERFACE_Node) || list->count == GN_MAX_DEVICES)
        return;
    const char *kind = spa_dict_lookup(properties, PW_KEY_MEDIA_CLASS),
               *name = spa_dict_lookup(properties, PW_KEY_NODE_NAME),
               *description = spa_dict_lookup(properties, PW_KEY_NODE_DESCRIPTION);
    if (!name || !(spa_streq(kind, "Audio/Source") || spa_streq(kind, "Audio/Source/Virtual") ||
                   spa_streq(kind, "Audio/Duplex")))
        return;
    gn_device *found = &list->devices[list->count++];
    snprintf(found->name, sizeof found->name, "%s", name);
    snprintf(found->description, sizeof found->description, "%s", description ? description : name);
}

/* The loop must be locked. */
static bool find_sources(gn_pw_connection *connection, gn_device_list *list, gn_error *error) {
    static const struct pw_registry_events EVENTS = {.version = PW_VERSION_REGISTRY_EVENTS,
                                                     .global = on_global};
    struct pw_registry *registry = pw_core_get_registry(connection->core, PW_VERSION_REGISTRY, 0);
    if (!registry)
        return gn_fail(error, "PipeWire does not list its devices");
    struct spa_hook listener = {0};
    pw_registry_add_listener(registry, &listener, &EVENTS, list);
    const bool ok = gn_pw_round_trip(connection, error);
    spa_hook_remove(&listener);
    pw_proxy_destroy((struct pw_proxy *)registry);
    return ok;
}

bool gn_pw_list_microphones(gn_device_list *list, gn_pw_patience patience, gn_error *error) {
    list->count = 0;
    gn_pw_connection connection;
    bool ok = gn_pw_connect(&connection, patience, error);
    if (ok) {
        pw_thread_loop_lock(connection.loop);
        ok = find_sources(&connection, list, error);
        pw_thread_loop_unlock(connection.loop);
    }
    gn_pw_disconnect(&connection);
    return ok;
}

/* Returns when a block's first sample was heard. A sound card's reported delay includes the block's own
 * length, and a source that reports less cannot have been quicker than that. */
static double capture_time_s(struct pw_stream *stream, int count) {
    const double now_s = gn_now_s(), length_s = (double)count / GN_SAMPLE_RATE;
    struct pw_time time = {0};
    if (pw_stream_get_time_n(stream, &time, sizeof time) < 0 || !time.rate.denom ||
        fabs(1e-9 * (double)time.now - now_s) > 1)
        return now_s - length_s;
    const double delay_s = (double)time.delay * time.rate.num / time.rate.denom;
    return 1e-9 * (double)time.now - fmax(delay_s, length_s) - (double)time.buffered / GN_SAMPLE_RATE;
}

static void on_process(void *context) {
    const gn_pw_microphone *microphone = context;
    struct pw_stream *stream = microphone->connection.stream;
    for (struct pw_buffer *buffer; (buffer = pw_stream_dequeue_buffer(stream));) {
        const struct spa_data *data = &buffer->buffer->datas[0];
        const uint32_t offset = SPA_MIN(data->chunk->offset, data->maxsize),
                       size = SPA_MIN(data->chunk->size, data->maxsize - offset);
        const int count = (int)(size / (GN_MICROPHONE_CHANNELS * sizeof(float)));
        if (data->data && count)
            microphone->receive(microphone->context, (const void *)((const char *)data->data + offset), count,
                                capture_time_s(stream, count));
        pw_stream_queue_buffer(stream, buffer);
    }
}

/* The session manager would quietly give the default microphone in place of one that it does not know. */
static const gn_device *choose(const gn_device_list *list, const char *name, gn_error *error) {
    char names[GN_MESSAGE_SIZE] = "";
    for (const gn_device *each = list->devices; each < list->devices + list->count; each++) {
        if (!name[0] || strcmp(each->name, name) == 0 || strcmp(each->description, name) == 0)
            return each;
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s'%s'", used ? ", " : "", each->description);
    }
    if (list->count)
        gn_error_set(error, "there is no microphone '%s'; PipeWire has %s", name, names);
    else
        gn_error_set(error, "PipeWire has no microphone; plug one in, and check that PipeWire, not "
                            "PulseAudio, serves the sound");
    return NULL;
}

/* The loop must be locked. */
static bool start_listening(gn_pw_microphone *microphone, const char *name, gn_error *error) {
    static const struct pw_stream_events EVENTS = {.version = PW_VERSION_STREAM_EVENTS,
                                                   .process = on_process};
    gn_device_list list = {0};
    const gn_device *chosen =
        find_sources(&microphone->connection, &list, error) ? choose(&list, name, error) : NULL;
    if (!chosen)
        return false;
    uint8_t storage[512];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(storage, sizeof storage);
    struct spa_audio_info_raw sound = {.format = SPA_AUDIO_FORMAT_F32,
                                       .rate = GN_SAMPLE_RATE,
                                       .channels = GN_MICROPHONE_CHANNELS,
                                       .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}};
    const struct spa_pod *format = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &sound);
    /* Only on the real-time thread does the stream's time belong to the block in hand. */
    const gn_pw_stream_options options = {
        .properties =
            pw_properties_new(PW_KEY_MEDIA_TYPE, "Audio", PW_KEY_MEDIA_CATEGORY, "Capture", PW_KEY_MEDIA_ROLE,
                              "Production", PW_KEY_NODE_NAME, "gnomon-microphone", PW_KEY_NODE_LATENCY,
                              "1024/48000", name[0] ? PW_KEY_TARGET_OBJECT : NULL, chosen->name, NULL),
        .events = &EVENTS,
        .context = microphone,
        .direction = PW_DIRECTION_INPUT,
        .flags = PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS,
        .formats = &format,
        .format_count = 1};
    return gn_pw_start_stream(&microphone->connection, &options, error);
}

gn_pw_microphone *gn_pw_microphone_open(const char *name, gn_sound_receiver *receive, void *context,
                                        gn_pw_patience patience, gn_error *error) {
    gn_pw_microphone *microphone = gn_alloc(1, sizeof *microphone, error);
    if (!microphone)
        return NULL;
    *microphone = (gn_pw_microphone){.receive = receive, .context = context};
    bool ok = gn_pw_connect(&microphone->connection, patience, error);
    if (ok) {
        pw_thread_loop_lock(microphone->connection.loop);
        ok = start_listening(microphone, name, error);
        pw_thread_loop_unlock(microphone->connection.loop);
    }
    if (!ok)
        gn_pw_microphone_close(&microphone);
    return microphone;
}

void gn_pw_microphone_close(gn_pw_microphone **microphone) {
    if (*microphone)
        gn_pw_disconnect(&(*microphone)->connection);
    free(*microphone);
    *microphone = NULL;
}
