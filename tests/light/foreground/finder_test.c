#include "light/foreground/cut.h"
#include "light/foreground/rim.h"
#include "support/check.h"
#include "support/stage.h"

static const vec3s PALE = {{0.6f, 0.38f, 0.28f}}, DARK = {{0.1f, 0.055f, 0.035f}};

static const gn_foreground *result_of(const stage_rig *rig) {
    return gn_foreground_finder_result(rig->watch.finder);
}

static vec2s pixel_of(const stage *scene, vec3s point_mm) {
    return gn_view_nearest_pixel(
        &(gn_view){.camera = scene->camera, .camera_from_board = scene->camera_from_desk}, point_mm);
}

/* Returns the area that is labelled wrongly, over that of the rods from `first` on. */
static float wrong_share(const stage_rig *rig, const stage *scene, int first) {
    int area = 0, wrong = 0;
    for (int y = 0; y < 360; y += 2)
        for (int x = 0; x < 640; x += 2) {
            const vec2s pixel = gn_vec2((float)x + 0.5f, (float)y + 0.5f);
            const bool is_rod = stage_rod_at(scene, pixel) >= first;
            area += is_rod;
            wrong += is_rod != (gn_foreground_thing_at(result_of(rig), pixel) != 0);
        }
    return (float)wrong / (float)area;
}

static stage_rig *settled_on(stage *scene) {
    stage_rig *rig = stage_rig_create(scene);
    stage_rig_film(rig, scene, 4);
    stage_rig_film(rig, scene, 4);
    return rig;
}

/* The first hand is of the desk's very colour, so only the missing grain shows it. */
TEST(a_hand_of_any_colour_is_found_and_its_shadow_is_measured_instead) {
    const vec3s albedos[] = {gn_vec3(0.4f, 0.27f, 0.16f), PALE, DARK, gn_vec3(0.1f, 0.25f, 0.6f),
                             gn_grey(0.02f)};
    for (int i = 0; i < GN_COUNT(albedos); i++) {
        stage scene = stage_default();
        stage_rig *rig = settled_on(&scene);
        stage_add_hand(&scene, gn_vec3(270, 20, 80), albedos[i]);
        stage_rig_film(rig, &scene, 2);
        assert_below(wrong_share(rig, &scene, 0), i ? 0.04 : 0.15);
        assert_true(gn_foreground_has_hand(result_of(rig)));
        for (int k = 0; k < 2; k++) {
            const vec3s point_mm = k ? gn_vec3(215, -100, 0) : gn_vec3(180, 100, 0);
            assert_near(gn_foreground_shade_at(result_of(rig), pixel_of(&scene, point_mm)),
                        stage_shade_at(&scene, point_mm), 0.06);
        }
        assert_below(stage_shade_at(&scene, gn_vec3(215, -100, 0)), 0.4);
        stage_rig_destroy(rig);
    }
}

TEST(a_hand_is_followed_under_a_moving_camera_and_over_the_sheet_and_leaves_no_trace) {
    stage scene = stage_default();
    scene.rods[0] = (stage_rod){gn_vec3(330, 170, 0), gn_vec3(330, 170, 70), 30, gn_vec3(0.1f, 0.2f, 0.5f)};
    scene.rod_count = 1;
    stage_rig *rig = settled_on(&scene);
    for (int i = 1; i <= 8; i++) {
        stage_aim(&scene, 90 + 5 * (float)i, 10 - (float)i, 480);
        scene.rod_count = 1;
        stage_add_hand(&scene, gn_vec3(290 - 22 * (float)i, -70 + 10 * (float)i, 80), DARK);
        stage_rig_film(rig, &scene, 1);
        assert_below(wrong_share(rig, &scene, 1), 0.12);
        assert_below(glms_vec2_norm(stage_rig_error_px(rig, &scene, 250)), 0.5);
    }
    assert_false(rig->watch.kit_is_clear);
    scene.rod_count = 1;
    stage_rig_film(rig, &scene, 10);
    assert_true(gn_foreground_is_empty(result_of(rig)) && rig->watch.kit_is_clear);
    stage_rig_destroy(rig);
}

TEST(a_lamp_a_change_of_exposure_and_a_shadow_from_outside_are_no_things) {
    stage scene = stage_default();
    stage_rig *rig = settled_on(&scene);
    scene.gain = gn_vec3(0.55f, 0.6f, 0.8f);
    stage_rig_film(rig, &scene, 1);
    assert_true(gn_foreground_is_empty(result_of(rig)));
    assert_near3(rig->watch.log_gain, gn_vec3(logf(0.55f), logf(0.6f), logf(0.8f)), 0.02);

    scene.spot = gn_vec3(1, 0.6f, 0.2f);
    stage_rig_film(rig, &scene, 1);
    assert_int_equal(result_of(rig)->thing_count, 0);
    stage_rig_film(rig, &scene, 10);
    assert_true(gn_foreground_is_empty(result_of(rig)));

    scene.spot = gn_grey(0);
    stage_rig_film(rig, &scene, 10);
    const vec3s shaded_mm = gn_vec3(240, 0, 0), above_mm = gn_along(shaded_mm, scene.to_lamp, 400);
    scene.rods[scene.rod_count++] =
        (stage_rod){above_mm, glms_vec3_add(above_mm, gn_vec3(0, -300, 0)), 45, PALE};
    stage_rig_film(rig, &scene, 20);
    assert_int_equal(result_of(rig)->thing_count, 0);
    assert_near(gn_foreground_shade_at(result_of(rig), pixel_of(&scene, shaded_mm)),
                stage_shade_at(&scene, shaded_mm), 0.06);
    stage_rig_destroy(rig);
}

TEST(a_thing_that_is_put_down_keeps_the_distance_of_its_foot_while_a_hand_passes_before_it) {
    stage scene = stage_default();
    stage_rig *rig = settled_on(&scene);
    const vec3s foot_mm = gn_vec3(250, 90, 0), top_mm = gn_vec3(250, 90, 90);
    scene.rods[scene.rod_count++] = (stage_rod){foot_mm, top_mm, 25, gn_vec3(0.1f, 0.4f, 0.2f)};
    stage_rig_film(rig, &scene, 12);
    stage_add_hand(&scene, gn_vec3(240, 20, 80), PALE);
    for (int has_hand = 0; has_hand < 2; has_hand++) {
        const gn_foreground *found = result_of(rig);
        const vec3s eye_mm = gn_pose_inverse(&scene.camera_from_desk).translation_mm;
        assert_int_equal(gn_foreground_has_hand(found), has_hand);
        assert_int_equal(gn_foreground_thing_at(found, pixel_of(&scene, top_mm)), 1 + has_hand);
        assert_near(found->distances_mm[has_hand], glms_vec2_distance(gn_xy(eye_mm), gn_xy(foot_mm)) - 25,
                    has_hand ? 30 : 8);
        stage_rig_film(rig, &scene, 2);
    }
    stage_rig_destroy(rig);
}

TEST(what_was_there_from_the_start_is_no_thing_and_leaves_no_ghost) {
    stage scene = stage_default();
    scene.rods[scene.rod_count++] =
        (stage_rod){gn_vec3(250, -60, 0), gn_vec3(250, -60, 70), 25, gn_vec3(0.1f, 0.2f, 0.5f)};
    stage_rig *rig = settled_on(&scene);
    assert_true(gn_foreground_is_empty(result_of(rig)));
    scene.rod_count = 0;
    stage_rig_film(rig, &scene, 1);
    assert_int_equal(result_of(rig)->thing_count, 0);
    stage_rig_film(rig, &scene, 15);
    assert_true(gn_foreground_is_empty(result_of(rig)));
    stage_rig_destroy(rig);
}

static float between(gn_random *random, float low, float high) {
    return glm_lerp(low, high, gn_random_float(random));
}

TEST(tall_clutter_is_no_thing_in_a_fast_pan_or_on_the_way_back) {
    enum { FRAMES = 14 };
    gn_random random = {3};
    for (int trial = 0; trial < 2; trial++) {
        stage scene = stage_default();
        for (; scene.rod_count < 4; scene.rod_count++) {
            stage_rod *rod = &scene.rods[scene.rod_count];
            rod->from_mm.x = between(&random, 230, 560);
            rod->from_mm.y = between(&random, -60, 220);
            rod->to_mm = gn_along(rod->from_mm, gn_vec3(0, 0, 1), between(&random, 60, 150));
            rod->radius_mm = between(&random, 15, 40);
            for (int c = 0; c < 3; c++)
                rod->albedo.raw[c] = between(&random, 0.03f, 0.7f);
        }
        stage_rig *rig = stage_rig_create(&scene);
        gn_image images[FRAMES];
        for (int i = 0; i < 2 * FRAMES; i++) {
            const int frame = gn_min(i, 2 * FRAMES - 1 - i);
            const float share = glm_smoothstep(0, FRAMES - 1, (float)frame);
            stage_aim(&scene, 90 + 280 * share, 10 - 20 * share, 480);
            if (i < FRAMES)
                images[frame] = stage_render(&scene);
            stage_rig_show(rig, &images[frame]);
            assert_int_not_equal(rig->watch.anchor.source, GN_ANCHOR_NONE);
            assert_int_equal(result_of(rig)->thing_count, 0);
            if (i >= FRAMES)
                gn_image_free(&images[frame]);
        }
        stage_rig_destroy(rig);
    }
}

/* In each row, a digit is a thing, # a strong change, and + a faint one. */
TEST(a_narrow_band_of_strong_change_joins_its_thing_and_a_shadow_a_glow_or_a_gap_does_not) {
    static const char *const ROWS[][2] = {{"..+##22#+...", "...22222...."},
                                          {"..11######..", "..11........"},
                                          {"..+++11#....", ".....11....."},
                                          {"###11###22..", "...11...22.."}};
    static gn_foreground foreground = {.columns = 12, .rows = 1};
    static gn_changes changes;
    static gn_cell_flags scratch;
    for (int row = 0; row < GN_COUNT(ROWS); row++) {
        foreground.bounds = (gn_rect){0};
        for (int x = 0; x < foreground.columns; x++) {
            const char cell = ROWS[row][0][x];
            changes.change[x] = cell == '.' ? 1.0f : cell == '+' ? 10.0f : 200.0f;
            if ((foreground.things[x] = (uint8_t)gn_max(cell - '0', 0)))
                foreground.bounds = gn_rect_union(foreground.bounds, (gn_rect){x, 0, x + 1, 1});
        }
        gn_add_rims(&foreground, &changes, scratch);
        for (int x = 0; x < foreground.columns; x++) {
            assert_int_equal(foreground.things[x], gn_max(ROWS[row][1][x] - '0', 0));
            assert_true(!foreground.things[x] ||
                        (x >= foreground.bounds.left && x < foreground.bounds.right));
        }
    }
}

enum { COLUMNS = 5, CELLS = 4 * COLUMNS };

/* The problem's rectangle leaves out the first column. */
static float energy_of(const gn_cut_problem *problem, const uint8_t *labels) {
    float energy = 0;
    for (int i = 0; i < CELLS; i++) {
        if (i % COLUMNS == 0)
            continue;
        energy -= (float)labels[i] * problem->odds[i];
        energy += i % COLUMNS < COLUMNS - 1 && labels[i] != labels[i + 1] ? problem->bonds[0][i] : 0;
        energy += i + COLUMNS < CELLS && labels[i] != labels[i + COLUMNS] ? problem->bonds[1][i] : 0;
    }
    return energy;
}

TEST(the_cut_reaches_the_least_energy_of_all_labellings) {
    gn_random random = {7};
    for (int trial = 0; trial < 6; trial++) {
        float planes[5][CELLS];
        for (int i = 0; i < CELLS; i++) {
            planes[0][i] = 2 * gn_random_float(&random) - 1;
            planes[1][i] = 0.6f * gn_random_float(&random);
            planes[2][i] = 0.6f * gn_random_float(&random);
            planes[3][i] = planes[4][i] = NAN;
        }
        const gn_cut_problem problem = {
            COLUMNS, {1, 0, COLUMNS, 4}, planes[0], {planes[1], planes[2]}, {planes[3], planes[4]}, 20};
        uint8_t labels[CELLS] = {0};
        float least = INFINITY;
        for (int bits = 0; bits < 1 << 16; bits++) {
            for (int k = 0; k < 16; k++)
                labels[k / 4 * COLUMNS + k % 4 + 1] = bits >> k & 1;
            least = fminf(least, energy_of(&problem, labels));
        }
        gn_cut(&problem, labels);
        assert_near(energy_of(&problem, labels), least, 1e-4);
    }
}

/* An empty picture gets a full look only in every third frame, so each of the three is tried. */
TEST(a_hand_and_a_fingertip_are_found_in_the_very_frame_in_which_they_come) {
    stage empty = stage_default(), scenes[2] = {empty, empty};
    stage_add_hand(&scenes[0], gn_vec3(270, 20, 80), PALE);
    scenes[1].rods[scenes[1].rod_count++] =
        (stage_rod){gn_vec3(250, 60, 9), gn_vec3(280, 60, 9), 9, gn_vec3(0.1f, 0.25f, 0.6f)};
    gn_image bare = stage_render(&empty);
    stage_rig *rig = settled_on(&empty);
    for (int which = 0; which < 2; which++) {
        gn_image image = stage_render(&scenes[which]);
        for (int delay = 0; delay < 3; delay++) {
            for (int i = 0; i < 6 + delay; i++)
                stage_rig_show(rig, &bare);
            assert_true(gn_foreground_is_empty(result_of(rig)));
            stage_rig_show(rig, &image);
            assert_int_equal(result_of(rig)->thing_count, 1);
        }
        gn_image_free(&image);
    }
    gn_image_free(&bare);
    stage_rig_destroy(rig);
}

/* The order of the passes is the same in both, but the rows that are taken together are not. */
TEST(the_cut_of_a_transposed_problem_is_the_transposed_cut) {
    enum { WIDTH = 23, HEIGHT = 18, COUNT = WIDTH * HEIGHT };
    static float planes[2][5][COUNT];
    uint8_t labels[2][COUNT];
    gn_random random = {11};
    for (int i = 0; i < COUNT; i++) {
        const int turned = i % WIDTH * HEIGHT + i / WIDTH;
        planes[0][0][i] = planes[1][0][turned] = between(&random, -1, 1);
        planes[0][1][i] = planes[1][2][turned] = between(&random, 0, 0.6f);
        planes[0][2][i] = planes[1][1][turned] = between(&random, 0, 0.6f);
    }
    for (int k = 0; k < 2; k++) {
        const gn_rect rect = {0, 0, k ? HEIGHT : WIDTH, k ? WIDTH : HEIGHT};
        gn_cut(&(gn_cut_problem){rect.right,
                                 rect,
                                 planes[k][0],
                                 {planes[k][1], planes[k][2]},
                                 {planes[k][3], planes[k][4]},
                                 1},
               labels[k]);
    }
    int overruled = 0;
    for (int i = 0; i < COUNT; i++) {
        const int turned = i % WIDTH * HEIGHT + i / WIDTH;
        assert_near(planes[0][3][i], planes[1][4][turned], 1e-5);
        assert_int_equal(labels[0][i], labels[1][turned]);
        overruled += labels[0][i] != (planes[0][0][i] > 0);
    }
    assert_above(overruled, COUNT / 20.0);
}

RUN_TESTS(
    cmocka_unit_test(a_hand_and_a_fingertip_are_found_in_the_very_frame_in_which_they_come),
    cmocka_unit_test(the_cut_of_a_transposed_problem_is_the_transposed_cut),

    cmocka_unit_test(a_hand_of_any_colour_is_found_and_its_shadow_is_measured_instead),
    cmocka_unit_test(a_hand_is_followed_under_a_moving_camera_and_over_the_sheet_and_leaves_no_trace),
    cmocka_unit_test(a_lamp_a_change_of_exposure_and_a_shadow_from_outside_are_no_things),
    cmocka_unit_test(a_thing_that_is_put_down_keeps_the_distance_of_its_foot_while_a_hand_passes_before_it),
    cmocka_unit_test(what_was_there_from_the_start_is_no_thing_and_leaves_no_ghost),
    cmocka_unit_test(tall_clutter_is_no_thing_in_a_fast_pan_or_on_the_way_back),
    cmocka_unit_test(a_narrow_band_of_strong_change_joins_its_thing_and_a_shadow_a_glow_or_a_gap_does_not),
    cmocka_unit_test(the_cut_reaches_the_least_energy_of_all_labellings))
