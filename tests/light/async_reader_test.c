#include "light/async_reader.h"

#include <semaphore.h>

#include "core/clock.h"
#include "support/check.h"

/* An estimator whose result is the number of the frame that it read, which it finds in the first pixel. */
static struct {
    gn_async_reader *reader;
    gn_image frame;
    gn_response response;
    bool gated, fails; /* A gated reading waits until the test posts `gate`. */
    sem_t gate;
    int started, found, result, copies;
} probe;

static void prepare(void *context __attribute__((unused))) {
    probe.started++;
}

static void read_frame(void *context __attribute__((unused)), const gn_view *view) {
    if (probe.gated)
        sem_wait(&probe.gate);
    else
        gn_sleep_s(probe.started % 2 ? 0.005 : 0);
    probe.copies += view->image->pixels != probe.frame.pixels;
    probe.found = view->image->pixels[0];
}

static bool collect(void *context __attribute__((unused)), gn_error *failure) {
    probe.result = probe.found;
    return !probe.fails || gn_fail(failure, "the estimator failed");
}

/* A reading is due in every fourth frame. */
static void start(bool live) {
    memset(&probe, 0, sizeof probe);
    probe.gated = live;
    probe.response = gn_response_of_gamma(GN_DEFAULT_GAMMA);
    sem_init(&probe.gate, 0, 0);
    const gn_async_reader_options options = {
        .prepare = prepare, .read = read_frame, .collect = collect, .period_s = 1, .live = live};
    assert_ok(gn_image_alloc(&probe.frame, 2, 2, &error) &&
              (probe.reader = gn_async_reader_create(&options, &error)));
}

static void finish(void) {
    sem_post(&probe.gate);
    gn_async_reader_destroy(&probe.reader);
    gn_image_free(&probe.frame);
    sem_destroy(&probe.gate);
}

static bool show(int frame, gn_read_urgency urgency) {
    const gn_view view = {.image = &probe.frame, .response = &probe.response};
    probe.frame.pixels[0] = (uint8_t)frame;
    return gn_async_reader_update(
        probe.reader,
        &(gn_read_request){
            .view = &view, .time_s = frame / 4.0, .urgency = urgency, .has_result = probe.result},
        &error);
}

TEST(a_file_gets_each_result_at_a_fixed_frame_however_long_the_reading_takes) {
    const int EXPECTED[] = {1, 1, 1, 1, 1, 1, 1, 1, 5, 5, 5, 5, 9, 9, 9, 9, 13, 13};
    start(false);
    for (int frame = 1; frame <= GN_COUNT(EXPECTED); frame++) {
        assert_ok(show(frame, frame % 3 ? GN_READ_WHEN_DUE : GN_READ_AT_ONCE));
        assert_int_equal(probe.result, EXPECTED[frame - 1]);
        gn_sleep_s(0.002);
    }
    assert_int_equal(probe.started, 5);
    finish();
}

TEST(a_clock_that_goes_back_does_not_stop_the_readings) {
    start(false);
    assert_ok(show(100, GN_READ_WHEN_DUE) && show(1, GN_READ_WHEN_DUE) && show(5, GN_READ_NOTHING));
    assert_int_equal(probe.result, 1);
    assert_int_equal(probe.started, 2);
    finish();
}

/* Lets the reading finish, and shows the frame until its result has come. */
static void release(int frame, int expected) {
    sem_post(&probe.gate);
    for (int i = 0; i < 10000 && probe.result != expected; i++) {
        assert_ok(show(frame, GN_READ_NOTHING));
        gn_sleep_s(0.001);
    }
    assert_int_equal(probe.result, expected);
}

TEST(a_live_frame_never_waits_and_the_reading_keeps_its_own_copy) {
    start(true);
    for (int frame = 1; frame < 20; frame++)
        assert_ok(show(frame, GN_READ_AT_ONCE));
    assert_int_equal(probe.started, 1);
    assert_int_equal(probe.result, 0);
    release(20, 1);
    finish();
}

TEST(a_change_of_light_is_read_live_before_a_reading_is_due) {
    start(true);
    assert_ok(show(1, GN_READ_WHEN_DUE));
    release(2, 1);
    assert_ok(show(2, GN_READ_WHEN_DUE));
    assert_int_equal(probe.started, 1);
    assert_ok(show(3, GN_READ_AT_ONCE));
    release(3, 3);
    finish();
}

TEST(an_estimator_s_failure_reaches_the_caller) {
    start(false);
    probe.fails = true;
    assert_refused(show(1, GN_READ_WHEN_DUE), "the estimator failed");
    finish();
}

TEST(a_huge_frame_of_a_file_is_never_copied_and_gives_its_results_at_the_same_frames) {
    for (int is_huge = 0; is_huge < 2; is_huge++) {
        start(false);
        if (is_huge)
            assert_ok(gn_image_reserve(&probe.frame, 4000, 3000, &error));
        for (int frame = 1; frame <= 9; frame++) {
            assert_ok(show(frame, frame < 9 ? GN_READ_WHEN_DUE : GN_READ_NOTHING));
            assert_int_equal(probe.result, frame < 9 ? 1 : 5);
        }
        assert_int_equal(probe.copies, !is_huge);
        finish();
    }
}

RUN_TESTS(cmocka_unit_test(a_huge_frame_of_a_file_is_never_copied_and_gives_its_results_at_the_same_frames),
          cmocka_unit_test(a_file_gets_each_result_at_a_fixed_frame_however_long_the_reading_takes),
          cmocka_unit_test(a_clock_that_goes_back_does_not_stop_the_readings),
          cmocka_unit_test(a_live_frame_never_waits_and_the_reading_keeps_its_own_copy),
          cmocka_unit_test(a_change_of_light_is_read_live_before_a_reading_is_due),
          cmocka_unit_test(an_estimator_s_failure_reaches_the_caller))
