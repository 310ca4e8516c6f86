#include "io/cv/images.h"
#include "support/check.h"
#include "support/film.h"
#include "track/tracker.h"

typedef struct {
    film_set *set;
    gn_tracker *tracker;
    gn_tracking tracking;
    int frames;
} rig;

static rig start(const gn_camera *camera) {
    rig bench = {.set = film_set_create()};
    assert_ok(bench.tracker = gn_tracker_create(
                  &(gn_tracker_options){
                      .board = &bench.set->kit.board, .camera = camera, .width = 640, .height = 360},
                  &error));
    return bench;
}

static void finish(rig *bench) {
    gn_tracker_destroy(&bench->tracker);
    film_set_destroy(bench->set);
}

static void show(rig *bench, const film_shot *shot, bool mirrored) {
    gn_response response = gn_response_of_gamma(2.2f);
    gn_frame frame = film(bench->set, shot, bench->frames++ / 30.0);
    assert_ok(gn_cv_orient(&frame.image, 0, mirrored, &error) &&
              gn_tracker_update(bench->tracker, &frame, &response, &bench->tracking, &error));
    gn_image_free(&frame.image);
}

/* The mean distance between two views of the corners of a box 100 mm high over the sheet. */
static float apart_px(const gn_tracking *tracking, const gn_camera *camera, const gn_pose *pose) {
    assert_int_equal(tracking->state, GN_SHEET_TRACKED);
    float sum = 0;
    for (int i = 0; i < 8; i++) {
        vec3s corner = box_corner((gn_box){gn_vec3(-128, -96, 0), gn_vec3(128, 96, 100)}, i);
        vec2s found, expected;
        assert_true(gn_camera_project(&tracking->camera, gn_pose_apply(&tracking->camera_from_board, corner),
                                      &found));
        assert_true(gn_camera_project(camera, gn_pose_apply(pose, corner), &expected));
        sum += glms_vec2_distance(found, expected);
    }
    return sum / 8;
}

static float error_px(rig *bench, const film_shot *shot) {
    show(bench, shot, false);
    return apart_px(&bench->tracking, &shot->camera, &shot->camera_from_board);
}

TEST(the_pose_is_right_to_a_tenth_of_a_pixel_from_any_side) {
    film_shot shot = film_default_shot(0);
    rig bench = start(&shot.camera);
    for (int i = 0; i < 4; i++) {
        shot.camera_from_board = film_pose(100.0f * (float)i + 10, 35 + 17.0f * (float)i, 430);
        float off_px = error_px(&bench, &shot);
        assert_below(off_px, 0.1);
    }
    finish(&bench);
}

TEST(a_distorting_lens_is_followed) {
    film_shot shot = film_default_shot(20);
    shot.camera.radial[0] = -0.3f;
    shot.camera.radial[1] = 0.12f;
    shot.camera.tangential[0] = 0.004f;
    rig bench = start(&shot.camera);
    float off_px = error_px(&bench, &shot);
    assert_below(off_px, 0.1);
    finish(&bench);
}

TEST(a_hand_over_half_of_the_sheet_does_no_harm) {
    film_shot shot = film_default_shot(-15);
    shot.noise = 3;
    rig bench = start(&shot.camera);
    show(&bench, &shot, false);
    shot.hand = (gn_box){gn_vec3(305, 0, 0), gn_vec3(640, 360, 0)};
    float off_px = error_px(&bench, &shot);
    assert_below(off_px, 0.25);
    assert_in_range(bench.tracking.tags_seen, 6, 13);
    finish(&bench);
}

TEST(a_still_camera_is_steady_and_a_moving_one_does_not_lag) {
    film_shot shot = film_default_shot(15);
    shot.noise = 6;
    rig bench = start(&shot.camera);
    show(&bench, &shot, false);
    for (shot.seed = 1; shot.seed < 5; shot.seed++) {
        gn_pose before = bench.tracking.camera_from_board;
        show(&bench, &shot, false);
        assert_below(apart_px(&bench.tracking, &shot.camera, &before), 0.006);
    }
    static const float AZIMUTHS_DEG[] = {15.05f, 15.3f, 16,
                                         18,     27,    26.9f}; /* a creep, a swing, a jerk, a stop */
    for (int i = 0; i < GN_COUNT(AZIMUTHS_DEG); i++, shot.seed++) {
        shot.camera_from_board = film_pose(AZIMUTHS_DEG[i], 45, 400);
        float off_px = error_px(&bench, &shot);
        assert_below(off_px, 0.12);
    }
    finish(&bench);
}

/* A smear of seven pixels is a cell and a half here. */
TEST(a_shaken_camera_is_followed_through_its_motion_blur) {
    enum { SMEAR = 7 };
    film_shot shot = film_default_shot(10);
    gn_response response = gn_response_of_gamma(2.2f);
    rig bench = start(&shot.camera);
    show(&bench, &shot, false);
    for (int i = 0; i < 4; i++) {
        shot.camera_from_board.translation_mm = glms_vec3_add(
            shot.camera_from_board.translation_mm, gn_vec3(i % 2 ? -3.0f : 7.0f, 4 - 2 * (float)i, 2));
        gn_frame sharp = film(bench.set, &shot, 0), frame = film(bench.set, &shot, bench.frames++ / 30.0);
        for (int y = 0; y < 360; y++)
            for (int x = 0; x + SMEAR <= 640; x++) {
                float sum = 0;
                for (int k = 0; k < SMEAR; k++)
                    sum += response.linear[gn_image_at(&sharp.image, x + k, y)[1]];
                memset(gn_image_at(&frame.image, x + SMEAR / 2, y), (int)(255 * powf(sum / SMEAR, 1 / 2.2f)),
                       3);
            }
        assert_ok(gn_tracker_update(bench.tracker, &frame, &response, &bench.tracking, &error));
        assert_below(apart_px(&bench.tracking, &shot.camera, &shot.camera_from_board), 1);
        gn_image_free(&sharp.image);
        gn_image_free(&frame.image);
    }
    finish(&bench);
}

TEST(the_focal_length_is_found_from_the_sheet) {
    static const float FOCALS_PX[] = {330, 1100};
    for (int i = 0; i < GN_COUNT(FOCALS_PX); i++) {
        film_shot shot = {.camera = gn_camera_pinhole(640, 360, FOCALS_PX[i]),
                          .camera_from_board = film_pose(25, 45, 0.75f * FOCALS_PX[i]),
                          .noise = 2};
        rig bench = start(NULL);
        show(&bench, &shot, false);
        assert_near(bench.tracking.camera.focal_px.x / FOCALS_PX[i], 1, 0.01);
        assert_below(bench.tracking.focal_uncertainty, 0.01);
        finish(&bench);
    }
}

TEST(a_face_on_view_admits_that_it_tells_no_focal_length) {
    film_shot shot = {
        .camera = gn_camera_pinhole(640, 360, 800), .camera_from_board = film_pose(0, 90, 500), .noise = 2};
    rig bench = start(NULL);
    show(&bench, &shot, false);
    assert_int_equal(bench.tracking.state, GN_SHEET_TRACKED);
    assert_above(bench.tracking.focal_uncertainty, 0.05);
    assert_near(bench.tracking.camera.focal_px.x, 700, 400);
    finish(&bench);
}

TEST(a_lost_sheet_is_reported_and_found_again) {
    film_shot shot = film_default_shot(0), covered = shot;
    covered.hand = (gn_box){gn_grey(0), gn_grey(640)};
    covered.noise = 20;
    rig bench = start(&shot.camera);
    show(&bench, &shot, false);
    show(&bench, &covered, false);
    assert_int_equal(bench.tracking.state, GN_SHEET_LOST);
    shot = film_default_shot(170);
    float off_px = error_px(&bench, &shot);
    assert_below(off_px, 0.1);
    finish(&bench);
}

/* Paints out all but the first tags of the sheet's near row. */
static void show_only(rig *bench, const film_shot *shot, int tag_count) {
    const gn_response response = gn_response_of_gamma(2.2f);
    gn_frame frame = film(bench->set, shot, bench->frames++ / 30.0);
    const gn_view view = {.camera = shot->camera, .camera_from_board = shot->camera_from_board};
    for (int y = 0; y < frame.image.height; y++)
        for (int x = 0; x < frame.image.width; x++) {
            const gn_ray ray = gn_view_ray(&view, gn_vec2((float)x, (float)y));
            const vec3s point_mm = gn_along(ray.origin, ray.direction, gn_distance_to_desk(ray));
            if (point_mm.y > -64 || point_mm.x > (float)(32 * tag_count - 128))
                memset(gn_image_at(&frame.image, x, y), 215, 3);
        }
    assert_ok(gn_tracker_update(bench->tracker, &frame, &response, &bench->tracking, &error));
    gn_image_free(&frame.image);
}

TEST(a_few_tags_are_the_sheet_only_if_the_rest_of_it_is_out_of_the_picture) {
    film_shot shot = film_default_shot(0);
    for (int tag_count = 2; tag_count <= 6; tag_count += 2) {
        rig bench = start(&shot.camera);
        show_only(&bench, &shot, tag_count);
        assert_int_equal(bench.tracking.state, tag_count < 6 ? GN_SHEET_LOST : GN_SHEET_TRACKED);
        finish(&bench);
    }
    shot.camera.centre_px = gn_vec2(745, -75); /* This leaves only the sheet's near left corner in view. */
    rig bench = start(&shot.camera);
    show(&bench, &shot, false);
    assert_int_equal(bench.tracking.state, GN_SHEET_TRACKED);
    assert_in_range(bench.tracking.tags_seen, 2, 4);
    finish(&bench);
}

TEST(a_mirrored_picture_is_named_as_such) {
    film_shot shot = film_default_shot(10);
    rig bench = start(&shot.camera);
    show(&bench, &shot, true);
    assert_int_equal(bench.tracking.state, GN_SHEET_MIRRORED);
    finish(&bench);
}

RUN_TESTS(cmocka_unit_test(the_pose_is_right_to_a_tenth_of_a_pixel_from_any_side),
          cmocka_unit_test(a_distorting_lens_is_followed),
          cmocka_unit_test(a_hand_over_half_of_the_sheet_does_no_harm),
          cmocka_unit_test(a_still_camera_is_steady_and_a_moving_one_does_not_lag),
          cmocka_unit_test(a_shaken_camera_is_followed_through_its_motion_blur),
          cmocka_unit_test(the_focal_length_is_found_from_the_sheet),
          cmocka_unit_test(a_face_on_view_admits_that_it_tells_no_focal_length),
          cmocka_unit_test(a_lost_sheet_is_reported_and_found_again),
          cmocka_unit_test(a_few_tags_are_the_sheet_only_if_the_rest_of_it_is_out_of_the_picture),
          cmocka_unit_test(a_mirrored_picture_is_named_as_such))
