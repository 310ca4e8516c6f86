#include "output/sound/timed_sound.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/opt.h>
#include <libswresample/swresample.h>

enum { CHANNELS = GN_MICROPHONE_CHANNELS, RING_SAMPLES = 10 * GN_SAMPLE_RATE, PIECE_SAMPLES = 1024 };

/* The offset is how much later a block was heard than where it would be stored. A small one is the clocks'
 * drift and the stamps' jitter: it is averaged, and taken up by a change of rate that nobody hears. With
 * these times the loop is critically damped, and a card that is 0.1% off stays within 4 ms. */
static const double SMOOTHING_S = 1, CATCH_UP_S = 4, MAX_RATE_CHANGE = 0.01;
/* A larger offset is a drop-out, and the sound jumps: at once if it is plain, and otherwise when it has
 * lasted for longer than a thread that woke late would explain. */
static const double PLAIN_JUMP_S = 0.1, JUMP_S = 0.012;
enum { JUMP_BLOCKS = 4 };

struct gn_timed_sound {
    /* These belong to the thread that puts sound in. */
    SwrContext *resampler;
    double offset_s;  /* The average. */
    int stray_blocks; /* So many blocks in a row have been more than JUMP_S from the average. */
    double least_stray_s;

    pthread_mutex_t mutex; /* It guards the rest. */
    int64_t end;
    float ring[RING_SAMPLES][CHANNELS];
};

gn_timed_sound *gn_timed_sound_create(gn_error *error) {
    gn_timed_sound *sound = gn_alloc(1, sizeof *sound, error);
    if (!sound)
        return NULL;
    pthread_mutex_init(&sound->mutex, NULL);
    AVChannelLayout layout;
    av_channel_layout_default(&layout, CHANNELS);
    if (swr_alloc_set_opts2(&sound->resampler, &layout, AV_SAMPLE_FMT_FLT, GN_SAMPLE_RATE, &layout,
                            AV_SAMPLE_FMT_FLT, GN_SAMPLE_RATE, 0, NULL) < 0 ||
        av_opt_set_int(sound->resampler, "flags", SWR_FLAG_RESAMPLE, 0) < 0 ||
        av_opt_set_int(sound->resampler, "exact_rational", 0, 0) < 0 || swr_init(sound->resampler) < 0) {
        gn_error_set(error, "cannot start the resampler");
        gn_timed_sound_destroy(&sound);
    }
    return sound;
}

void gn_timed_sound_destroy(gn_timed_sound **sound) {
    if (!*sound)
        return;
    swr_free(&(*sound)->resampler);
    pthread_mutex_destroy(&(*sound)->mutex);
    free(*sound);
    *sound = NULL;
}

/* Moves the end, and silences the samples that it passes over in either direction. */
static void jump(gn_timed_sound *sound, double by_s) {
    pthread_mutex_lock(&sound->mutex);
    const int64_t end = FFMAX(0, sound->end + llround(by_s * GN_SAMPLE_RATE)), from = FFMIN(end, sound->end);
    for (int64_t i = 0; sound->end && i < FFMIN(llabs(end - sound->end), RING_SAMPLES); i++)
        memset(sound->ring[(from + i) % RING_SAMPLES], 0, sizeof sound->ring[0]);
    sound->end = end;
    pthread_mutex_unlock(&sound->mutex);
    sound->stray_blocks = 0;
}

static void follow(gn_timed_sound *sound, double offset_s, double length_s) {
    const double stray_s = offset_s - sound->offset_s;
    if (fabs(stray_s) > PLAIN_JUMP_S) {
        jump(sound, stray_s);
    } else if (fabs(stray_s) > JUMP_S) {
        if (stray_s * sound->least_stray_s <= 0)
            sound->stray_blocks = 0;
        if (!sound->stray_blocks || fabs(stray_s) < fabs(sound->least_stray_s))
            sound->least_stray_s = stray_s;
        if (++sound->stray_blocks == JUMP_BLOCKS)
            jump(sound, sound->least_stray_s);
    } else {
        sound->stray_blocks = 0;
        sound->offset_s += stray_s * fmin(1, length_s / SMOOTHING_S);
    }
    const int span = 20 * GN_SAMPLE_RATE; /* One sample in so many is a step of a millionth. */
    const double rate_change = av_clipd(sound->offset_s / CATCH_UP_S, -MAX_RATE_CHANGE, MAX_RATE_CHANGE);
    swr_set_compensation(sound->resampler, (int)lround(rate_change * span), span);
}

void gn_timed_sound_put(gn_timed_sound *sound, const float *samples, int count, double captured_s) {
    const int64_t position = gn_timed_sound_end(sound) + swr_get_delay(sound->resampler, GN_SAMPLE_RATE);
    follow(sound, captured_s - (double)position / GN_SAMPLE_RATE, (double)count / GN_SAMPLE_RATE);
    for (int done = 0; done < count; done += PIECE_SAMPLES) {
        float resampled[2 * PIECE_SAMPLES][CHANNELS];
        const int made =
            swr_convert(sound->resampler, (uint8_t *[]){(uint8_t *)resampled}, GN_COUNT(resampled),
                        (const uint8_t *[]){(const uint8_t *)(samples + CHANNELS * done)},
                        FFMIN(PIECE_SAMPLES, count - done));
        pthread_mutex_lock(&sound->mutex);
        for (int i = 0; i < made; i++)
            memcpy(sound->ring[sound->end++ % RING_SAMPLES], resampled[i], sizeof resampled[i]);
        pthread_mutex_unlock(&sound->mutex);
    }
}

int64_t gn_timed_sound_end(gn_timed_sound *sound) {
    pthread_mutex_lock(&sound->mutex);
    const int64_t end = sound->end;
    pthread_mutex_unlock(&sound->mutex);
    return end;
}

void gn_timed_sound_read(gn_timed_sound *sound, int64_t position, float *samples, int count) {
    memset(samples, 0, (size_t)count * sizeof sound->ring[0]);
    pthread_mutex_lock(&sound->mutex);
    const int64_t first = FFMAX3(0, position, sound->end - RING_SAMPLES),
                  end = FFMIN(position + count, sound->end);
    for (int64_t at = first; at < end; at++)
        memcpy(samples + CHANNELS * (at - position), sound->ring[at % RING_SAMPLES], sizeof sound->ring[0]);
    pthread_mutex_unlock(&sound->mutex);
}
