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
static const double JUMP_S = 0.012; /* A larger offset is a drop-out, and the sound jumps. */
/* A stamp that is late looks like a drop-out, until those after it are on time again. So a piece is stored
 * only once this many have come, itself among them. */
enum { WAITING_PIECES = 4 };

typedef struct {
    float samples[PIECE_SAMPLES][CHANNELS];
    int count;
    double captured_s;
} piece;

struct gn_timed_sound {
    /* These belong to the thread that puts sound in. */
    SwrContext *resampler;
    double offset_s; /* The average. */
    piece waiting[WAITING_PIECES];
    int64_t piece_count;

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
}

static void follow(gn_timed_sound *sound, double offset_s, double length_s) {
    const double stray_s = offset_s - sound->offset_s;
    if (fabs(stray_s) > JUMP_S)
        jump(sound, stray_s);
    else
        sound->offset_s += stray_s * fmin(1, length_s / SMOOTHING_S);
    const int span = 20 * GN_SAMPLE_RATE; /* One sample in so many is a step of a millionth. */
    const double rate_change = av_clipd(sound->offset_s / CATCH_UP_S, -MAX_RATE_CHANGE, MAX_RATE_CHANGE);
    swr_set_compensation(sound->resampler, (int)lround(rate_change * span), span);
}

/* No sound is stamped before it was heard, so the earliest time that any waiting stamp implies is the best.
 */
static double time_of_oldest(const gn_timed_sound *sound) {
    double time_s = INFINITY, since_s = 0;
    for (int i = 0; i < WAITING_PIECES; i++) {
        const piece *each = &sound->waiting[(sound->piece_count + i) % WAITING_PIECES];
        time_s = fmin(time_s, each->captured_s - since_s);
        since_s += (double)each->count / GN_SAMPLE_RATE;
    }
    return time_s;
}

static void store_oldest(gn_timed_sound *sound) {
    const piece *oldest = &sound->waiting[sound->piece_count % WAITING_PIECES];
    const int64_t position = gn_timed_sound_end(sound) + swr_get_delay(sound->resampler, GN_SAMPLE_RATE);
    follow(sound, time_of_oldest(sound) - (double)position / GN_SAMPLE_RATE,
           (double)oldest->count / GN_SAMPLE_RATE);
    float resampled[2 * PIECE_SAMPLES][CHANNELS];
    const int made = swr_convert(sound->resampler, (uint8_t *[]){(uint8_t *)resampled}, GN_COUNT(resampled),
                                 (const uint8_t *[]){(const uint8_t *)oldest->samples}, oldest->count);
    pthread_mutex_lock(&sound->mutex);
    for (int done = 0, count; done < made; done += count, sound->end += count) {
        count = FFMIN(made - done, RING_SAMPLES - (int)(sound->end % RING_SAMPLES));
        memcpy(sound->ring[sound->end % RING_SAMPLES], resampled[done], (size_t)count * sizeof resampled[0]);
    }
    pthread_mutex_unlock(&sound->mutex);
}

void gn_timed_sound_put(gn_timed_sound *sound, const float *samples, int count, double captured_s) {
    for (int done = 0; done < count; done += PIECE_SAMPLES) {
        piece *newest = &sound->waiting[sound->piece_count++ % WAITING_PIECES];
        newest->count = FFMIN(PIECE_SAMPLES, count - done);
        newest->captured_s = captured_s + (double)done / GN_SAMPLE_RATE;
        memcpy(newest->samples, samples + CHANNELS * done, (size_t)newest->count * sizeof newest->samples[0]);
        if (sound->piece_count >= WAITING_PIECES)
            store_oldest(sound);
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
