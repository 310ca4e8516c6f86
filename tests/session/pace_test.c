#include "session/pace.h"
#include "support/check.h"

static const double INTERVAL_S = 1.0 / 30;

static gn_frame_pace after(gn_governor *governor, int frames, double spent_s) {
    for (int frame = 0; frame < frames; frame++)
        gn_governor_note(governor, spent_s, INTERVAL_S);
    return gn_governor_pace(governor);
}

TEST(quality_falls_before_frames_are_late_but_not_for_a_lone_slow_one) {
    gn_governor governor = {0};
    for (int edit = 0; edit < 10; edit++) {
        assert_int_equal(after(&governor, 1, 0.5), GN_PACE_LIVE);
        assert_int_equal(after(&governor, 20, 0.01), GN_PACE_LIVE);
    }
    assert_int_equal(after(&governor, 2, 0.031), GN_PACE_BRISK);
    assert_int_equal(after(&governor, 100, 0.2), GN_PACE_HURRIED);
}

TEST(quality_returns_step_by_step_and_only_with_time_to_spare) {
    gn_governor governor = {0};
    assert_int_equal(after(&governor, 10, 0.05), GN_PACE_HURRIED);
    assert_int_equal(after(&governor, 1000, 0.025), GN_PACE_HURRIED);
    assert_int_equal(after(&governor, 60, 0.01), GN_PACE_BRISK);
    assert_int_equal(after(&governor, 1000, 0.01), GN_PACE_LIVE);
}

RUN_TESTS(cmocka_unit_test(quality_falls_before_frames_are_late_but_not_for_a_lone_slow_one),
          cmocka_unit_test(quality_returns_step_by_step_and_only_with_time_to_spare))
