/* These tests count the refreshes' estimated work, and never their time. */
#include "support/bench.h"

static gn_instance objects[GN_MAX_OBJECTS];

static void light_from(float azimuth_deg, float exposure) {
    make_light(&bench.light, gn_grey(0.15f * exposure), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(direction_at(azimuth_deg, 45), gn_grey(0.25f * exposure), 0.02f);
    add_lamp(direction_at(azimuth_deg + 130, 60), gn_grey(0.1f * exposure), 0.05f);
}

/* Stands copies of a mushroom close together, in rows of eight. */
static void start_crowd(int count, float size_mm) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-3, -3, 0), gn_vec3(3, 3, 20), gn_grey(0.7f));
    add_box(&mesh, gn_vec3(-14, -9, 20), gn_vec3(14, 9, 24), gn_vec3(0.7f, 0.2f, 0.2f));
    start(&mesh, gn_vec2(0, 0), 0);
    for (int i = 0; i < GN_MAX_OBJECTS; i++) {
        const int row = i / 8;
        objects[i] = bench.instance;
        objects[i].id = (uint32_t)(i + 1);
        objects[i].placement = (gn_placement){
            .centre_mm = gn_vec2(1.07f * size_mm * (float)(i % 8) - 100, 1.07f * size_mm * (float)row - 60),
            .size_mm = size_mm,
            .turn_deg = 5 * (float)i};
    }
    bench.job.instances = objects;
    bench.job.instance_count = count;
    bench.job.real.occluder_is_away = true;
    light_from(40, 1);
}

static float work_of_frame(void) {
    draw();
    return gn_renderer_refresh_ms(bench.renderer);
}

/* Returns the most work that a frame did. */
static float settle(void) {
    float most_ms = 0;
    int frames = 0;
    do {
        most_ms = fmaxf(most_ms, work_of_frame());
        assert_below(frames++, 150);
    } while (gn_renderer_is_moving(bench.renderer));
    return most_ms;
}

static gn_image take_composite(void) {
    const gn_image taken = bench.composite;
    bench.composite = (gn_image){0};
    return taken;
}

/* Returns the mean change between two pictures, as a share of the mean change that the objects make. */
static double relative_change(const gn_image *before) {
    double change = 0, effect = 0;
    for (int y = 0; y < bench.frame.height; y++)
        for (int x = 0; x < bench.frame.width; x++) {
            change += abs(gn_image_at(before, x, y)[1] - gn_image_at(&bench.composite, x, y)[1]);
            effect += abs(change_at(x, y));
        }
    return change / effect;
}

static float first_frame_of(int count, float size_mm) {
    start_crowd(count, size_mm);
    const float work_ms = work_of_frame();
    finish();
    return work_ms;
}

TEST(a_crowd_s_work_grows_with_its_objects_and_their_size_and_not_with_their_pairs) {
    const float two_rows = first_frame_of(16, 28);
    assert_below(first_frame_of(GN_MAX_OBJECTS, 28), 4.3 * two_rows);
    assert_above(first_frame_of(2, 200) / 2, 2 * two_rows / 16);
}

TEST(nothing_is_refreshed_under_a_still_camera_and_a_light_that_only_jitters) {
    start_crowd(5, 50);
    settle();
    gn_random random = {3};
    for (int frame = 0; frame < 20; frame++) {
        light_from(40 + 0.1f * gn_fraction(gn_random_bits(&random)),
                   1 + 0.05f * gn_fraction(gn_random_bits(&random)));
        assert_near(work_of_frame(), 0, 0);
    }
    finish();
}

TEST(live_a_sudden_light_and_edits_keep_to_the_budget_and_end_as_they_would_offline) {
    start_crowd(4, 90);
    draw();
    gn_image before = take_composite();
    bench.job.pace = GN_PACE_LIVE;
    const float limit_ms = 2 * gn_pace_allowance_ms(GN_PACE_LIVE) + gn_work_cost_ms(GN_WORK_DESK) + 0.1f;
    light_from(220, 1);
    for (int frame = 0; frame < 6; frame++) {
        objects[0].placement.turn_deg += 10;
        objects[3].placement.centre_mm.y += 5;
        assert_below(work_of_frame(), limit_ms);
    }
    gn_image coarse = take_composite();
    assert_below(settle(), limit_ms);
    gn_image settled = take_composite();
    bench.job.pace = GN_PACE_OFFLINE;
    assert_above(work_of_frame(), 2 * limit_ms);
    assert_above(relative_change(&before), 0.5);
    assert_below(relative_change(&coarse), 0.2);
    assert_below(relative_change(&settled), 0.02);
    gn_image_free(&before);
    gn_image_free(&coarse);
    gn_image_free(&settled);
    finish();
}

TEST(in_a_hurry_a_dragged_object_never_lags_and_its_light_and_shadows_catch_up) {
    start_crowd(1, 60);
    draw();
    bench.job.pace = GN_PACE_HURRIED;
    light_from(220, 1);
    for (int frame = 0; frame < 5; frame++) {
        objects[0].placement.centre_mm.x += 50;
        draw();
        const vec2s centre_mm = objects[0].placement.centre_mm;
        const vec3s top = radiance_at(gn_vec3(centre_mm.x + 20, centre_mm.y, 24 * 60 / 28.0f));
        assert_above(top.x, 2 * top.y);
    }
    settle();
    gn_image settled = take_composite();
    bench.job.pace = GN_PACE_OFFLINE;
    draw();
    assert_below(relative_change(&settled), 0.03);
    gn_image_free(&settled);
    finish();
}

TEST(live_an_object_whose_model_is_replaced_keeps_its_shadows_and_a_new_one_is_lit_at_once) {
    start_crowd(1, 120);
    draw();
    gn_image before = take_composite();
    gn_model copies[] = {bench.model, bench.model};
    bench.job.pace = GN_PACE_HURRIED;
    objects[0].model = &copies[0];
    draw();
    assert_below(relative_change(&before), 0.12);
    const vec3s top_mm = gn_vec3(-100, -60, 24 * 120 / 28.0f);
    const float lit = radiance_at(top_mm).x;
    objects[0].model = &copies[1];
    objects[0].id++;
    draw();
    assert_near(radiance_at(top_mm).x, lit, 0.02);
    gn_image_free(&before);
    finish();
}

TEST(an_object_that_the_camera_nears_gets_its_fine_shadows) {
    start_crowd(1, 160);
    const gn_pose near = bench.job.view.camera_from_board;
    draw();
    gn_image direct = take_composite();
    objects[0].id++;
    bench.job.view.camera_from_board.translation_mm.z *= 8;
    draw();
    bench.job.view.camera_from_board = near;
    draw();
    const double at_first = relative_change(&direct);
    settle();
    assert_below(relative_change(&direct), at_first / 4);
    gn_image_free(&direct);
    finish();
}

TEST(a_renderer_that_never_waits_shows_the_same_shadows_one_frame_later) {
    enum { FRAMES = 12 };
    gn_image pictures[2][FRAMES];
    for (int lags = 0; lags < 2; lags++) {
        start_crowd(1, 60);
        gn_renderer_destroy(&bench.renderer);
        const gn_renderer_options options = {
            .camera = &bench.job.view.camera, .occluder = bench.job.real.occluder, .never_waits = lags};
        assert_ok(bench.renderer = gn_renderer_create(&options, &error));
        draw();
        bench.job.pace = GN_PACE_LIVE;
        objects[0].placement.centre_mm.x += 150;
        for (int frame = 0; frame < FRAMES; frame++) {
            draw();
            pictures[lags][frame] = take_composite();
        }
        assert_false(gn_renderer_is_moving(bench.renderer));
        finish();
    }
    const size_t bytes = (size_t)pictures[0][0].stride * (size_t)pictures[0][0].height;
    assert_memory_not_equal(pictures[1][0].pixels, pictures[0][0].pixels, bytes);
    for (int frame = 1; frame < FRAMES; frame++)
        assert_memory_equal(pictures[1][frame].pixels, pictures[0][frame - 1].pixels, bytes);
    for (int frame = 0; frame < 2 * FRAMES; frame++)
        gn_image_free(&pictures[frame % 2][frame / 2]);
}

RUN_TESTS(
    cmocka_unit_test(a_crowd_s_work_grows_with_its_objects_and_their_size_and_not_with_their_pairs),
    cmocka_unit_test(nothing_is_refreshed_under_a_still_camera_and_a_light_that_only_jitters),
    cmocka_unit_test(live_a_sudden_light_and_edits_keep_to_the_budget_and_end_as_they_would_offline),
    cmocka_unit_test(in_a_hurry_a_dragged_object_never_lags_and_its_light_and_shadows_catch_up),
    cmocka_unit_test(live_an_object_whose_model_is_replaced_keeps_its_shadows_and_a_new_one_is_lit_at_once),
    cmocka_unit_test(an_object_that_the_camera_nears_gets_its_fine_shadows),
    cmocka_unit_test(a_renderer_that_never_waits_shows_the_same_shadows_one_frame_later))
