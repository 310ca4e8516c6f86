#include "output/timeline.h"
#include "support/check.h"

static gn_stamp show(gn_timeline *timeline, int index, double now_s) {
    return gn_timeline_stamp(timeline, &(gn_frame){.index = index, .time_s = 0.04 * index}, true, now_s);
}

static gn_stamp film(gn_timeline *timeline, double time_s, double captured_s, double now_s) {
    return gn_timeline_stamp(timeline, &(gn_frame){.time_s = time_s, .captured_s = captured_s}, false, now_s);
}

TEST(a_file_keeps_its_own_times_whatever_the_clock_says) {
    gn_timeline timeline = {.timing = GN_TIME_OF_FOOTAGE, .interval_s = 0.04};
    for (int i = 0; i < 9; i++) {
        const gn_stamp stamp = show(&timeline, i * i, 100 + 7.0 * i);
        assert_near(stamp.time_s, 0.04 * i * i, 1e-9);
        assert_true(stamp.run_start_s == 0 && stamp.footage_offset_s == 0);
    }
}

TEST(a_watched_clip_keeps_its_spacing_and_a_pause_lasts_as_long_as_it_was_seen) {
    gn_timeline timeline = {.timing = GN_TIME_OF_VIEWER, .interval_s = 0.04};
    show(&timeline, 0, 100);
    assert_near(show(&timeline, 1, 100.2).time_s, 0.04, 1e-9);    /* The machine is slow. */
    assert_near(show(&timeline, 4, 100.33).run_start_s, 0, 1e-9); /* The player skips frames. */
    assert_near(show(&timeline, 4, 101.33).time_s, 1.16, 1e-9);
    const gn_stamp resumed = show(&timeline, 5, 104.33), scrubbed = show(&timeline, 200, 104.43);
    assert_near(resumed.run_start_s, 4.16, 1e-9);
    assert_near(resumed.time_s + resumed.footage_offset_s, 0.2, 1e-9);
    assert_near(scrubbed.run_start_s, 4.26, 1e-9);
    assert_near(show(&timeline, 201, 104.5).time_s, 4.3, 1e-9);
}

TEST(webcams_keep_their_capture_times_across_a_change_of_camera) {
    gn_timeline timeline = {.timing = GN_TIME_OF_CLOCK, .interval_s = 0.04};
    assert_near(film(&timeline, 30, 500, 500.06).time_s, 500, 1e-9);
    assert_near(film(&timeline, 30, 500, 501.06).time_s, 501, 1e-9); /* The frame is shown again. */
    const gn_stamp other = film(&timeline, 0, 502, 502.2);
    assert_near(other.time_s, 502, 1e-9);
    assert_true(isnan(other.footage_offset_s));
    assert_near(show(&timeline, 0, 503).time_s, 503, 1e-9);
    assert_near(show(&timeline, 1, 503.3).time_s, 503.3,
                1e-9); /* A microphone does not wait for a slow clip. */
}

TEST(time_only_moves_forward_and_a_run_always_points_at_the_frame_s_own_sound) {
    gn_random random = {3};
    for (int timing = GN_TIME_OF_FOOTAGE; timing <= GN_TIME_OF_CLOCK; timing++) {
        gn_timeline timeline = {.timing = (gn_timing)timing, .interval_s = 0.04};
        double now_s = 100, before_s = -1;
        for (int i = 0, index = 0; i < 2000; i++) {
            const float choice = gn_random_float(&random);
            index = choice < 0.1f ? (int)(2000 * choice) : index + (choice > 0.2f);
            now_s += choice > 0.9f ? 0 : 0.6 * gn_random_float(&random);
            const bool is_webcam = i / 50 % 4 == 3;
            const gn_stamp stamp =
                is_webcam ? film(&timeline, i, now_s - 0.3, now_s) : show(&timeline, index, now_s);
            assert_above(stamp.time_s, before_s);
            assert_true(stamp.run_start_s <= stamp.time_s);
            if (!is_webcam)
                assert_near(stamp.time_s + stamp.footage_offset_s, 0.04 * index, 1e-6);
            before_s = stamp.time_s;
        }
    }
}

RUN_TESTS(cmocka_unit_test(a_file_keeps_its_own_times_whatever_the_clock_says),
          cmocka_unit_test(a_watched_clip_keeps_its_spacing_and_a_pause_lasts_as_long_as_it_was_seen),
          cmocka_unit_test(webcams_keep_their_capture_times_across_a_change_of_camera),
          cmocka_unit_test(time_only_moves_forward_and_a_run_always_points_at_the_frame_s_own_sound))
