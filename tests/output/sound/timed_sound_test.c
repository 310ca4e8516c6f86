#include "output/sound/timed_sound.h"
#include "support/check.h"

enum { BLOCK = 1024, CHANNELS = GN_MICROPHONE_CHANNELS };
static const double START_S = 5000.3, SAW_S = 8;

/* A sound card whose clock is off by `fast`. Its left channel is a sawtooth that gives the true time of each
 * sample, and its right channel is 1. */
typedef struct {
    gn_timed_sound *sound;
    double fast, next_s;
    gn_random random;
} card;

static card plug_in(double fast) {
    card made = {.fast = fast, .next_s = START_S, .random = {7}};
    assert_ok(made.sound = gn_timed_sound_create(&error));
    return made;
}

/* Every stamp is up to 4 ms late, and then `late_s` more. */
static void deliver(card *own, double late_s) {
    float samples[BLOCK][CHANNELS];
    const double sample_s = 1 / (GN_SAMPLE_RATE * (1 + own->fast)), first = fmod(own->next_s, SAW_S);
    for (int i = 0; i < BLOCK; i++) {
        samples[i][0] = (float)(first + i * sample_s);
        samples[i][1] = 1;
    }
    gn_timed_sound_put(own->sound, samples[0], BLOCK,
                       own->next_s + late_s + 0.004 * gn_random_float(&own->random));
    own->next_s += BLOCK * sample_s;
}

static void run_for(card *own, double seconds) {
    for (const double until_s = own->next_s + seconds; own->next_s < until_s;)
        deliver(own, 0);
}

/* Returns how late the sound that is stored for a time is, or NaN if it is silence. */
static double lag_at(const card *own, double time_s) {
    float sample[CHANNELS];
    gn_timed_sound_read(own->sound, llround(time_s * GN_SAMPLE_RATE), sample, 1);
    return sample[1] > 0.5f ? remainder(time_s - sample[0], SAW_S) : NAN;
}

TEST(a_fast_or_slow_card_is_in_step_after_ten_minutes_and_never_jumps) {
    for (int sign = -1; sign <= 1; sign += 2) {
        card own = plug_in(sign * 1e-3); /* This is ten times a poor crystal's error, and 0.6 s in all. */
        double before_s = 0.001;
        for (int second = 1; second <= 600; second++) {
            run_for(&own, START_S + second - own.next_s);
            const double lag_s = lag_at(&own, START_S + second - 0.5);
            assert_near(lag_s, 0, 0.008);
            assert_near(lag_s, before_s, 0.0025);
            before_s = lag_s;
        }
        gn_timed_sound_destroy(&own.sound);
    }
}

TEST(a_drop_out_becomes_silence_and_what_follows_is_in_step) {
    static const double GAPS_S[] = {(double)BLOCK / GN_SAMPLE_RATE, 0.07, 0.5, 9.3};
    card own = plug_in(2e-4);
    for (int i = 0; i < GN_COUNT(GAPS_S); i++) {
        run_for(&own, 11); /* The ring is then full of older sound. */
        const double lost_s = own.next_s;
        own.next_s += GAPS_S[i];
        run_for(&own, 0.3);
        assert_near(lag_at(&own, lost_s - 0.008), 0, 0.005);
        assert_near(lag_at(&own, lost_s + GAPS_S[i] + 0.008), 0, 0.005);
        assert_true(isnan(lag_at(&own, lost_s + GAPS_S[i] - 0.008)));
    }
    own.next_s += 25; /* This is longer than the ring. */
    run_for(&own, 0.3);
    assert_near(lag_at(&own, own.next_s - 0.2), 0, 0.005);
    assert_true(isnan(lag_at(&own, own.next_s - 5)));
    gn_timed_sound_destroy(&own.sound);
}

TEST(late_stamps_leave_no_gap_in_the_sound) {
    card own = plug_in(0);
    run_for(&own, 1);
    const double from_s = own.next_s;
    for (int i = 0; i < 3; i++)
        deliver(&own, 0.07 - 0.021 * i); /* A thread that woke late is catching up. */
    run_for(&own, 1);
    for (int ms = 0; ms < 900; ms++)
        assert_near(lag_at(&own, from_s + 1e-3 * ms), 0, 0.005);
    gn_timed_sound_destroy(&own.sound);
}

TEST(a_card_that_gives_too_much_is_brought_back) {
    card own = plug_in(0);
    run_for(&own, 1);
    own.next_s -= 0.3;
    run_for(&own, 1);
    assert_near(lag_at(&own, own.next_s - 0.1), 0, 0.005);
    assert_true(isnan(lag_at(&own, START_S - 0.01)) && isnan(lag_at(&own, own.next_s + 0.01)));
    gn_timed_sound_destroy(&own.sound);
}

RUN_TESTS(cmocka_unit_test(a_fast_or_slow_card_is_in_step_after_ten_minutes_and_never_jumps),
          cmocka_unit_test(a_drop_out_becomes_silence_and_what_follows_is_in_step),
          cmocka_unit_test(late_stamps_leave_no_gap_in_the_sound),
          cmocka_unit_test(a_card_that_gives_too_much_is_brought_back))
