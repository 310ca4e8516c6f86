#include "support/check.h"
#include "support/film.h"
#include "track/path.h"

enum { FRAMES = 90, POINTS = 48 };
static const float FOCAL_PX = 600, NOISE_PX = 0.1f;

static gn_pose truth[FRAMES];
static gn_path_point path[FRAMES];

static vec3s point_of(int i) {
    const int row = i / 8, column = i % 8;
    return gn_vec3(32 * (float)column - 112, 32 * (float)row - 80, 0);
}

/* Fits a pose to noisy sightings of points, which are given in another frame than the board's. */
static gn_pose_fit fit_of(const gn_pose *camera_from_board, const gn_pose *frame_from_board, uint32_t seed) {
    const gn_pose board_from_frame = gn_pose_inverse(frame_from_board);
    gn_pose_fit fit = {.camera_from_board = gn_pose_compose(camera_from_board, &board_from_frame),
                       .focal_px = FOCAL_PX};
    gn_constraint constraints[2 * POINTS];
    for (uint32_t i = 0; i < 2 * POINTS; i++) {
        const vec3s point_mm = gn_pose_apply(frame_from_board, point_of((int)i / 2));
        const float noise =
            NOISE_PX * sqrtf(12) * ((float)(gn_hash(seed * 2 * POINTS + i) >> 8) / (1 << 24) - 0.5f);
        constraints[i] =
            (gn_constraint){.board_mm = point_mm,
                            .seen_px = glms_vec2_adds(gn_pose_fit_project(&fit, point_mm), noise),
                            .across = gn_vec2((float)(i % 2), (float)(1 - i % 2))};
    }
    assert_true(gn_pose_fit_refine(&fit, constraints, 2 * POINTS, (gn_focal_prior){.focal_px = FOCAL_PX}, 5));
    return fit;
}

/* The camera glides, at uneven frame times, and shakes from frame to frame by so much. */
static void measure(float shake_deg) {
    const gn_pose same = gn_pose_identity();
    for (int i = 0; i < FRAMES; i++) {
        const float time_s = ((float)i + 0.3f * (float)(i % 3)) / 30;
        truth[i] = film_pose(4 * time_s + shake_deg * sinf(2.1f * (float)i), 45 + time_s * time_s, 400);
        const gn_pose_fit fit = fit_of(&truth[i], &same, (uint32_t)i);
        path[i] =
            (gn_path_point){time_s, fit.camera_from_board, gn_pose_fit_information(&fit, &same), FOCAL_PX};
    }
}

static float error_px(int from, int to, bool smooths) {
    float sum = 0;
    for (int i = from; i < to; i++) {
        const gn_pose_fit got = {.camera_from_board =
                                     smooths ? gn_path_smoothed(path, FRAMES, i) : path[i].camera_from_board,
                                 .focal_px = FOCAL_PX},
                          wanted = {.camera_from_board = truth[i], .focal_px = FOCAL_PX};
        for (int corner = 0; corner < 8; corner++) {
            const vec3s point_mm = box_corner((gn_box){gn_vec3(-100, -80, 0), gn_vec3(100, 80, 100)}, corner);
            sum += glms_vec2_distance(gn_pose_fit_project(&got, point_mm),
                                      gn_pose_fit_project(&wanted, point_mm)) /
                   8;
        }
    }
    return sum / (float)(to - from);
}

TEST(a_gliding_camera_loses_its_noise_at_both_ends_and_does_not_lag) {
    measure(0);
    assert_below(error_px(0, FRAMES, true), 0.4f * error_px(0, FRAMES, false));
    assert_below(error_px(0, 5, true), 0.7f * error_px(0, FRAMES, false));
    assert_below(error_px(FRAMES - 5, FRAMES, true), 0.7f * error_px(0, FRAMES, false));
}

TEST(a_shake_is_kept_unless_it_is_as_small_as_the_noise) {
    for (int doublings = 0; doublings < 7; doublings++) {
        const float shake_deg = ldexpf(0.0125f, doublings);
        measure(shake_deg);
        assert_below(error_px(0, FRAMES, true), (shake_deg < 0.1f ? 2 : 1.02f) * error_px(0, FRAMES, false));
    }
}

TEST(no_window_reaches_across_a_frame_without_a_pose) {
    measure(0);
    path[40].information = (gn_pose_information){0};
    const gn_pose before = gn_path_smoothed(path, FRAMES, 39);
    for (int i = 40; i < FRAMES; i++)
        path[i].camera_from_board.translation_mm.x += 0.01f;
    const gn_pose after = gn_path_smoothed(path, FRAMES, 39), lost = gn_path_smoothed(path, FRAMES, 40);
    assert_near3(after.translation_mm, before.translation_mm, 0);
    assert_near3(lost.translation_mm, path[40].camera_from_board.translation_mm, 0);
}

TEST(the_information_for_another_frame_is_that_of_a_fit_in_that_frame) {
    const gn_pose pose = film_pose(20, 50, 400), same = gn_pose_identity(),
                  map_from_board = {gn_turn_about_z(70), gn_vec3(150, -60, 0)};
    const gn_pose_fit on_board = fit_of(&pose, &same, 1), on_map = fit_of(&pose, &map_from_board, 1);
    const gn_pose_information wanted = gn_pose_fit_information(&on_board, &same),
                              got = gn_pose_fit_information(&on_map, &map_from_board);
    for (int i = 0; i < GN_MOTION_UNKNOWNS; i++)
        for (int j = 0; j < GN_MOTION_UNKNOWNS; j++)
            assert_near(got.matrix[i][j], wanted.matrix[i][j],
                        0.02 * sqrtf(wanted.matrix[i][i] * wanted.matrix[j][j]));
}

RUN_TESTS(cmocka_unit_test(a_gliding_camera_loses_its_noise_at_both_ends_and_does_not_lag),
          cmocka_unit_test(a_shake_is_kept_unless_it_is_as_small_as_the_noise),
          cmocka_unit_test(no_window_reaches_across_a_frame_without_a_pose),
          cmocka_unit_test(the_information_for_another_frame_is_that_of_a_fit_in_that_frame))
