#include "output/sound/microphone.h"

#include <stdlib.h>

#include "core/clock.h"
#include "io/module.h"
#include "output/sound/timed_sound.h"

static const double LIST_TIMEOUT_S = 0.8, OPEN_TIMEOUT_S = 3;
static const double LONGEST_DELAY_S = 0.4; /* Even a Bluetooth headset delivers its sound sooner. */
static const double WORRYING_SILENCE_S = 2;

struct gn_microphone {
    const gn_pipewire *pipewire;
    gn_pw_microphone *stream;
    gn_timed_sound *sound;
    gn_listener listener;
    double opened_s;
    bool has_told_silence;
};

bool gn_list_microphones(gn_device_list *list, gn_error *error) {
    const gn_pipewire *pipewire = gn_module_pipewire(error);
    if (pipewire && pipewire->list_microphones(list, (gn_pw_patience){.timeout_s = LIST_TIMEOUT_S}, error))
        return true;
    list->count = 0;
    return false;
}

static void receive(void *sound, const float *samples, int count, double captured_s) {
    gn_timed_sound_put(sound, samples, count, captured_s);
}

gn_microphone *gn_microphone_open(const char *name, gn_listener listener, bool (*should_stop)(void),
                                  gn_error *error) {
    gn_microphone *own = gn_alloc(1, sizeof *own, error);
    if (own && (own->pipewire = gn_module_pipewire(error)) && (own->sound = gn_timed_sound_create(error)) &&
        (own->stream = own->pipewire->open_microphone(
             name, receive, own->sound, (gn_pw_patience){OPEN_TIMEOUT_S, should_stop}, error))) {
        own->listener = listener;
        own->opened_s = gn_now_s();
        return own;
    }
    gn_error_prefix(error, "cannot record the microphone");
    gn_microphone_close(&own);
    return NULL;
}

void gn_microphone_close(gn_microphone **microphone) {
    gn_microphone *old = *microphone;
    if (!old)
        return;
    if (old->pipewire)
        old->pipewire->close_microphone(&old->stream);
    gn_timed_sound_destroy(&old->sound);
    free(old);
    *microphone = NULL;
}

double gn_microphone_settled_s(gn_microphone *microphone) {
    const double now_s = gn_now_s(), end_s = (double)gn_timed_sound_end(microphone->sound) / GN_SAMPLE_RATE;
    const bool is_silent = now_s - fmax(end_s, microphone->opened_s) > WORRYING_SILENCE_S;
    if (is_silent && !microphone->has_told_silence)
        gn_tell(microphone->listener, "the microphone is sending nothing, so silence is being recorded");
    microphone->has_told_silence = is_silent;
    return fmax(end_s, now_s - LONGEST_DELAY_S);
}

void gn_microphone_read(gn_microphone *microphone, int64_t position, float *samples, int count) {
    gn_timed_sound_read(microphone->sound, position, samples, count);
}
