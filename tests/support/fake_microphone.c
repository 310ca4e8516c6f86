/* Stands in for a sound card on a real PipeWire daemon: fake-microphone NAME PITCH_HZ FAST_PPM
 *
 * It drives the graph from a clock of its own, which runs so many parts in a million fast. It hears a beep of
 * 0.1 s at every whole second of the monotonic clock. Like a card, it loses the sound of a cycle that it
 * misses. */
#include <math.h>
#include <stdlib.h>

#include <pipewire/pipewire.h>
#include <spa/node/io.h>
#include <spa/param/audio/format-utils.h>

#include "core/clock.h"

enum { RATE = 48000, QUANTUM = 1024 };

typedef struct {
    struct pw_stream *stream;
    struct spa_io_clock *clock;
    double pitch_hz, sample_s, start_s;
    int64_t cycle; /* The samples before this cycle's start have been heard. */
} card;

static void on_io_changed(void *context, uint32_t id, void *area, uint32_t size) {
    if (id == SPA_IO_Clock)
        ((card *)context)->clock = size ? area : NULL;
}

static double time_of(const card *own, int64_t sample) {
    return own->start_s + own->sample_s * (double)sample;
}

static void deliver(const card *own) {
    struct pw_time time = {0};
    pw_stream_get_time_n(own->stream, &time, sizeof time);
    struct pw_buffer *buffer = time.queued_buffers ? NULL : pw_stream_dequeue_buffer(own->stream);
    if (buffer) {
        const struct spa_data *data = &buffer->buffer->datas[0];
        for (int i = 0; i < QUANTUM; i++) {
            const double since_s = fmod(time_of(own, (own->cycle - 1) * QUANTUM + i), 1);
            ((float *)data->data)[i] =
                since_s < 0.1 ? (float)(0.5 * sin(2 * M_PI * own->pitch_hz * since_s)) : 0;
        }
        *data->chunk = (struct spa_chunk){.size = QUANTUM * sizeof(float), .stride = sizeof(float)};
        pw_stream_queue_buffer(own->stream, buffer);
    }
    own->clock->nsec = (uint64_t)(1e9 * time_of(own, own->cycle * QUANTUM));
    own->clock->position = (uint64_t)own->cycle * QUANTUM;
    own->clock->rate = (struct spa_fraction){1, RATE};
    own->clock->duration = QUANTUM;
    pw_stream_trigger_process(own->stream);
}

int main(int count, char **words) {
    static const struct pw_stream_events EVENTS = {.version = PW_VERSION_STREAM_EVENTS,
                                                   .io_changed = on_io_changed};
    if (count != 4)
        return 2;
    pw_init(NULL, NULL);
    card own = {.pitch_hz = strtod(words[2], NULL),
                .sample_s = 1 / (RATE * (1 + 1e-6 * strtod(words[3], NULL))),
                .start_s = gn_now_s()};
    struct pw_thread_loop *loop = pw_thread_loop_new("card", NULL);
    struct pw_properties *properties = pw_properties_new(PW_KEY_MEDIA_CLASS, "Audio/Source", PW_KEY_NODE_NAME,
                                                         words[1], PW_KEY_PRIORITY_DRIVER, "30000", NULL);
    pw_properties_setf(properties, PW_KEY_NODE_DESCRIPTION, "The %s microphone", words[1]);
    own.stream = pw_stream_new_simple(pw_thread_loop_get_loop(loop), words[1], properties, &EVENTS, &own);
    uint8_t storage[512];
    const struct spa_pod *format = spa_format_audio_raw_build(
        &SPA_POD_BUILDER_INIT(storage, sizeof storage), SPA_PARAM_EnumFormat,
        &SPA_AUDIO_INFO_RAW_INIT(.format = SPA_AUDIO_FORMAT_F32, .rate = RATE, .channels = 1,
                                 .position = {SPA_AUDIO_CHANNEL_MONO}));
    if (!own.stream || pw_stream_connect(own.stream, PW_DIRECTION_OUTPUT, PW_ID_ANY,
                                         PW_STREAM_FLAG_DRIVER | PW_STREAM_FLAG_MAP_BUFFERS, &format, 1) < 0)
        return 1;
    pw_thread_loop_start(loop);
    for (;;) {
        gn_sleep_s(time_of(&own, (own.cycle + 1) * QUANTUM) - gn_now_s());
        pw_thread_loop_lock(loop);
        own.cycle = (int64_t)((gn_now_s() - own.start_s) / (own.sample_s * QUANTUM));
        if (own.clock && pw_stream_get_state(own.stream, NULL) == PW_STREAM_STATE_STREAMING)
            deliver(&own);
        pw_thread_loop_unlock(loop);
    }
}
