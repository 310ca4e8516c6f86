/* The sampler and the estimator together, on filmed frames with the true pose. */
#include "light/probe/partition_estimator.h"
#include "support/check.h"
#include "support/film.h"

enum { RIGHT, LEFT, FAR, NEAR, TOP, BOTTOM };

typedef struct {
    film_set *set;
    gn_sampler *sampler;
    gn_partition_estimator *estimator;
    gn_kit_settings settings;
    gn_probe_samples samples;
    gn_light light;
    gn_partition_report reports[GN_MAX_BASIS];
    vec3s desk_radiance;
    double time_s;
} rig;

static rig bench;

/* A dim sky with one bright, warm partition. */
static void light_from(int partition) {
    vec3s sky[6];
    for (int i = 0; i < 6; i++)
        sky[i] = i == partition ? gn_vec3(2.4f, 2, 1.6f) : gn_grey(0.4f);
    film_set_light(bench.set, sky);
}

static void start(int bright_partition) {
    bench = (rig){.set = film_set_create()};
    bench.settings = gn_kit_default_settings(&bench.set->kit);
    assert_ok((bench.sampler = gn_sampler_create(&bench.set->kit, &error)) &&
              (bench.estimator = gn_partition_estimator_create(&bench.set->kit, &error)));
    light_from(bright_partition);
}

static void finish(void) {
    gn_partition_estimator_destroy(&bench.estimator);
    gn_sampler_destroy(&bench.sampler);
    film_set_destroy(bench.set);
}

/* Holds the camera still for so many frames. */
static void look(film_shot shot, int frames) {
    gn_response response = gn_response_of_gamma(2.2f);
    gn_frame frame = film(bench.set, &shot, 0);
    gn_view view = {.image = &frame.image,
                    .response = &response,
                    .camera = shot.camera,
                    .camera_from_board = shot.camera_from_board};
    gn_sampler_read(bench.sampler, &view, &bench.settings, &bench.samples);
    assert_true(gn_sampler_read_desk(bench.sampler, &view, gn_board_from_probe(&bench.settings),
                                     gn_vec2(0, 150), 35, &bench.desk_radiance));
    for (int i = 0; i < frames; i++)
        assert_true(gn_partition_estimator_update(bench.estimator, &bench.samples, bench.settings.turn_deg,
                                                  bench.time_s += 1 / 30.0, &bench.light, bench.reports));
    gn_image_free(&frame.image);
}

static float brightness(int partition) {
    return gn_mean3(bench.reports[partition].coefficient);
}

TEST(an_even_sky_is_read_as_even) {
    start(-1);
    look(film_default_shot(40), 1);
    assert_near3(gn_light_desk_shade(&bench.light), gn_grey(0.4f), 0.015);
    for (int i = RIGHT; i <= TOP; i++) {
        assert_near(brightness(i), 0.4, 0.07);
        assert_int_equal(bench.reports[i].state,
                         i == LEFT || i == FAR ? GN_KERNEL_FACE_UNSEEN : GN_KERNEL_FACE_VISIBLE);
    }
    assert_near3(bench.desk_radiance, glms_vec3_scale(gn_vec3(0.4f, 0.27f, 0.16f), 0.4f), 0.005);
    finish();
}

TEST(a_visible_face_gives_its_partition_with_its_colour) {
    start(RIGHT);
    look(film_default_shot(40), 1);
    assert_near3(bench.reports[RIGHT].coefficient, gn_vec3(2.4f, 2, 1.6f), 0.5);
    assert_near(bench.reports[RIGHT].coefficient.x / bench.reports[RIGHT].coefficient.z, 1.5, 0.25);
    assert_near(brightness(NEAR), 0.4, 0.2);
    assert_above(bench.light.lobes[0].direction.x, 0.85);
    assert_near(glms_vec3_norm(bench.light.lobes[0].direction), 1, 1e-5);
    finish();
}

TEST(light_from_an_unseen_partition_is_placed_in_the_first_frame) {
    start(LEFT);
    look(film_default_shot(40), 1);
    assert_int_equal(bench.reports[LEFT].state, GN_KERNEL_FACE_UNSEEN);
    assert_above(brightness(LEFT), 1.2);
    assert_above(brightness(LEFT), 1.7 * brightness(FAR));
    finish();
}

TEST(a_face_is_remembered_through_a_drift_of_exposure_and_white_balance) {
    start(RIGHT);
    look(film_default_shot(40), 1);
    vec3s seen = bench.reports[RIGHT].coefficient, captured = bench.reports[RIGHT].captured;
    film_shot shot = film_default_shot(-40);
    for (int step = 1; step <= 3; step++) {
        shot.gain = gn_vec3(powf(0.8f, (float)step), powf(0.85f, (float)step), powf(0.9f, (float)step));
        look(shot, 10);
    }
    assert_int_equal(bench.reports[RIGHT].state, GN_KERNEL_FACE_REMEMBERED);
    assert_near3(glms_vec3_div(bench.reports[RIGHT].captured, shot.gain), captured, 0.03);
    assert_near3(glms_vec3_div(bench.reports[RIGHT].coefficient, shot.gain), seen, 0.35);
    finish();
}

TEST(a_switched_lamp_is_followed_at_once_and_old_faces_are_doubted) {
    start(RIGHT);
    look(film_default_shot(40), 1);
    look(film_default_shot(-40), 3);
    light_from(LEFT);
    look(film_default_shot(-40), 1);
    assert_near(brightness(LEFT), 2, 0.4);
    assert_below(brightness(RIGHT), 0.9);
    finish();
}

TEST(a_hand_on_the_paper_is_not_taken_for_less_light) {
    start(-1);
    film_shot shot = film_default_shot(0);
    shot.gain = gn_grey(2);
    shot.hand = (gn_box){gn_vec3(365, 130, 0), gn_vec3(640, 360, 0)};
    look(shot, 1);
    assert_near3(gn_light_desk_shade(&bench.light), gn_grey(0.8f), 0.06);
    assert_near(brightness(LEFT), 0.8, 0.4);
    finish();
}

TEST(the_ink_measures_the_light_when_the_paper_clips) {
    start(-1);
    film_shot shot = film_default_shot(20);
    shot.gain = gn_grey(6);
    look(shot, 1);
    assert_near(gn_mean3(gn_light_desk_shade(&bench.light)), 2.4, 0.25);
    assert_true(bench.reports[TOP].clipped);
    finish();
}

TEST(the_alignment_controls_find_a_probe_that_is_out_of_place) {
    start(RIGHT);
    look(film_default_shot(40), 1);
    vec3s in_place = bench.samples.faces[RIGHT].radiance;
    gn_kit_settings moved = bench.settings;
    moved.offset_mm = gn_vec3(7, 9, 0);
    bench.set->board_from_probe = gn_board_from_probe(&moved);
    light_from(RIGHT);
    look(film_default_shot(40), 1);
    assert_above(glms_vec3_distance(bench.samples.faces[RIGHT].radiance, in_place), 0.3);
    bench.settings = moved;
    look(film_default_shot(40), 1);
    assert_near3(bench.samples.faces[RIGHT].radiance, in_place, 0.04);
    finish();
}

RUN_TESTS(cmocka_unit_test(an_even_sky_is_read_as_even),
          cmocka_unit_test(a_visible_face_gives_its_partition_with_its_colour),
          cmocka_unit_test(light_from_an_unseen_partition_is_placed_in_the_first_frame),
          cmocka_unit_test(a_face_is_remembered_through_a_drift_of_exposure_and_white_balance),
          cmocka_unit_test(a_switched_lamp_is_followed_at_once_and_old_faces_are_doubted),
          cmocka_unit_test(a_hand_on_the_paper_is_not_taken_for_less_light),
          cmocka_unit_test(the_ink_measures_the_light_when_the_paper_clips),
          cmocka_unit_test(the_alignment_controls_find_a_probe_that_is_out_of_place))
