#include "support/bench.h"

static const float SKY = 0.1f, SUN_SHADE = 0.4f; /* together the frame's 0.5 */
static const vec3s SUN = {{-0.7071068f, 0, 0.7071068f}};

/* A square card at a height, over a black desk, with the real probe out of the way. */
static void start_with_card(float half_mm, float height_mm, float albedo, vec2s at_mm) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-half_mm, -half_mm, height_mm - 1), gn_vec3(half_mm, half_mm, height_mm),
            gn_grey(albedo));
    start(&mesh, at_mm, 0);
    bench.instance.desk_albedo = gn_grey(0);
    bench.job.real.board_from_occluder.translation_mm.y = 2000;
    make_light(&bench.light, gn_grey(0), SUN, gn_grey(0));
}

static void add_sky(void) {
    make_light(&bench.light, gn_grey(SKY), SUN, gn_grey(0));
}

TEST(a_sun_casts_a_sharp_shadow_in_the_right_place_however_the_object_is_turned) {
    start_with_card(20, 60, 0, gn_vec2(0, -20));
    add_lamp(SUN, gn_grey(0.5f), GN_NARROWEST_SPREAD_RAD);
    draw();
    assert_below(radiance_at(gn_vec3(42, -20, 0)).x, 0.02);
    assert_below(radiance_at(gn_vec3(78, -36, 0)).x, 0.02);
    assert_near(radiance_at(gn_vec3(37, -20, 0)).x, 0.5, 0.02);
    assert_near(radiance_at(gn_vec3(82, -20, 0)).x, 0.5, 0.02);
    bench.instance.placement.turn_deg = 45;
    draw();
    assert_below(radiance_at(gn_vec3(83, -20, 0)).x, 0.02);
    assert_near(radiance_at(gn_vec3(78, -38, 0)).x, 0.5, 0.02);
    finish();
}

TEST(a_shadow_catches_up_with_a_turn_while_other_objects_keep_turning) {
    gn_instance cards[6];
    start_with_card(20, 60, 0, gn_vec2(0, -20));
    add_lamp(SUN, gn_grey(0.5f), GN_NARROWEST_SPREAD_RAD);
    const int last = GN_COUNT(cards) - 1;
    for (int i = 0; i <= last; i++) {
        cards[i] = bench.instance;
        cards[i].id = (uint32_t)(1 + i);
        cards[i].placement.centre_mm.y += 200 * (float)(last - i);
    }
    bench.job.instances = cards;
    bench.job.instance_count = GN_COUNT(cards);
    draw();
    cards[last].placement.turn_deg = 45;
    for (int frame = 0; frame < 12; frame++) {
        for (int i = 0; i < last; i++)
            cards[i].placement.turn_deg += 5;
        draw();
    }
    assert_below(radiance_at(gn_vec3(83, -20, 0)).x, 0.02);
    assert_near(radiance_at(gn_vec3(78, -38, 0)).x, 0.5, 0.02);
    finish();
}

static float shadow_area(void) {
    float area = 0;
    for (int y = 0; y < bench.frame.height; y++)
        for (int x = 0; x < bench.frame.width; x++)
            area -= (float)change_at(x, y);
    return area;
}

/* Its factors are kept over several of these views, and renewed in others. */
TEST(a_shadow_keeps_its_place_under_a_moving_camera_and_catches_up_with_a_drifting_light) {
    start_with_card(20, 60, 0, gn_vec2(0, -20));
    add_lamp(SUN, gn_grey(0.5f), GN_NARROWEST_SPREAD_RAD);
    for (int step = 0; step < 30; step++) {
        bench.job.view.camera_from_board =
            film_pose(1.5f * (float)step, 60 - (float)step / 2, 600 - 9 * (float)step);
        draw();
        assert_below(radiance_at(gn_vec3(77, -37, 0)).x, 0.03);
        assert_near(radiance_at(gn_vec3(83.5f, -20, 0)).x, 0.5, 0.02);
        assert_near(radiance_at(gn_vec3(60, -44.5f, 0)).x, 0.5, 0.02);
    }
    float before = shadow_area();
    for (int step = 1; step <= 20; step++) {
        make_light(&bench.light, gn_grey(0.002f * (float)gn_min(step, 10)), SUN, gn_grey(0));
        add_lamp(SUN, gn_grey(0.5f), GN_NARROWEST_SPREAD_RAD);
        draw();
    }
    assert_below(shadow_area(), before);
    assert_near(radiance_at(gn_vec3(70, -30, 0)).x, 0.5 * 0.02 / 0.52, 0.004);
    finish();
}

TEST(a_penumbra_is_the_light_s_gaussian_at_the_caster_s_distance) {
    for (int wide = 0; wide < 2; wide++) {
        float spread_rad = wide ? 0.14f : 0.05f, deviation_mm = spread_rad * 60 / SUN.z;
        start_with_card(40, 60, 0, gn_vec2(-30, 0));
        add_lamp(SUN, gn_grey(0.5f), spread_rad);
        draw();
        for (int step = -3; step <= 4; step++) {
            float outside = 0.5f * (float)step, expected = 0.5f * erfcf(-outside / GLM_SQRT2f) / 2;
            assert_near(radiance_at(gn_vec3(30, -40 - outside * deviation_mm, 0)).x, expected, 0.03);
        }
        finish();
    }
}

TEST(each_of_four_lamps_leaves_a_shadow_without_its_own_colour) {
    static const vec3s SHADES[] = {{{0.3f, 0, 0}}, {{0, 0.3f, 0}}, {{0, 0, 0.3f}}, {{0.2f, 0.2f, 0.2f}}};
    start_with_card(12, 60, 0, gn_vec2(0, 0));
    for (int i = 0; i < 4; i++)
        add_lamp(direction_at(45 + 90 * (float)i, 45), SHADES[i], 0.01f);
    for (int turn_deg = 0; turn_deg < 200;
         turn_deg += 100) { /* those that lag behind a turn keep their places */
        bench.instance.placement.turn_deg = (float)turn_deg;
        draw();
        for (int i = 0; i < 4; i++)
            assert_near3(radiance_at(glms_vec3_scale(direction_at(45 + 90 * (float)i, 0), -60)),
                         glms_vec3_sub(gn_grey(0.5f), SHADES[i]), 0.015);
    }
    finish();
}

TEST(no_light_is_counted_twice_or_lost_whether_or_not_it_casts_a_shadow) {
    start_with_card(30, 20, 0.5f, gn_vec2(0, 0));
    add_sky();
    for (int lamps = 1; lamps <= 7; lamps++) {
        add_lamp(direction_at(50 * (float)lamps, 75 - 5 * (float)lamps), gn_grey(0.02f * (float)lamps),
                 0.03f);
        for (int frame = 0; frame < 6; frame++) /* a gradual change takes a few frames to show */
            draw();
        vec3s expected = glms_vec3_scale(gn_light_desk_shade(&bench.light), 0.5f);
        assert_near3(radiance_at(gn_vec3(0, 0, 20)), expected, 0.03 * glms_vec3_norm(expected));
    }
    finish();
}

TEST(a_ball_is_lit_by_the_cosine_without_shading_itself_and_its_cap_shades_it) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 0, 40), 40, 24, gn_grey(0.5f));
    add_box(&mesh, gn_vec3(-6, -6, 100), gn_vec3(6, 6, 101), gn_grey(0));
    start(&mesh, gn_vec2(90, 0), 0);
    bench.instance.desk_albedo = gn_grey(0);
    make_light(&bench.light, gn_grey(0), SUN, gn_grey(0));
    add_lamp(gn_vec3(0, 0, 1), gn_grey(1), 0.02f);
    draw();
    for (int elevation_deg = 15; elevation_deg < 75; elevation_deg += 5) {
        vec3s normal = direction_at(-100, (float)elevation_deg);
        assert_near(radiance_at(gn_along(gn_vec3(90, 0, 40), normal, 40)).x, 0.5f * normal.z, 0.02);
    }
    assert_below(radiance_at(gn_vec3(90, 0, 80)).x, 0.02);
    finish();
}

TEST(one_object_shades_another_and_their_shadows_do_not_darken_twice) {
    start_with_card(20, 20, 0.5f, gn_vec2(0, 0));
    add_sky();
    add_lamp(SUN, gn_grey(SUN_SHADE), 0.01f);
    gn_instance both[] = {bench.instance,
                          {.model = &bench.model,
                           .id = 2,
                           .placement = {.centre_mm = gn_vec2(-60, 45), .turn_deg = 0, .size_mm = 120},
                           .desk_albedo = gn_grey(0)}};
    bench.job.instances = both;
    draw();
    float alone = radiance_at(gn_vec3(32, -8, 0)).x;
    bench.job.instance_count = 2; /* its shadow spans x from -60 to 60, and y from -15 up */
    draw();
    assert_near(radiance_at(gn_vec3(10, -9, 20)).x, 0.5 * SKY, 0.01);
    assert_near(radiance_at(gn_vec3(10, -18, 20)).x, 0.25, 0.015);
    assert_near(radiance_at(gn_vec3(32, -8, 0)).x, alone, 0.012);
    assert_above(alone, 0.7 * SKY);
    both[1].placement.centre_mm.y = 200;
    draw();
    draw(); /* one frame for each of the two */
    assert_near(radiance_at(gn_vec3(10, -9, 20)).x, 0.25, 0.015);
    finish();
}

TEST(the_real_probe_s_shadow_is_not_darkened_again_and_falls_on_objects) {
    start_with_card(45, 120, 0, gn_vec2(-70, -25));
    add_sky();
    add_lamp(SUN, gn_grey(SUN_SHADE), 0.01f);
    draw();
    assert_near(radiance_at(gn_vec3(50, -8, 0)).x, SKY, 0.015);
    bench.job.real.board_from_occluder = gn_pose_identity(); /* the frame would be dark there already */
    draw();
    assert_near(radiance_at(gn_vec3(50, -8, 0)).x, 0.5, 0.04);
    assert_near(radiance_at(gn_vec3(50, -50, 0)).x, SKY, 0.015);
    finish();

    start_with_card(40, 4, 0.5f, gn_vec2(60, -20));
    add_lamp(SUN, gn_grey(0.5f), 0.01f);
    bench.job.real.board_from_occluder = gn_pose_identity();
    draw();
    assert_below(radiance_at(gn_vec3(45, -8, 4)).x, 0.01);
    assert_near(radiance_at(gn_vec3(45, -45, 4)).x, 0.25, 0.01);
    finish();
}

TEST(a_shadow_on_an_overexposed_page_shows_only_as_far_as_it_falls_below_white) {
    start_with_card(20, 60, 0, gn_vec2(88, 0));
    paint_frame(1);
    make_light(&bench.light, gn_grey(1), SUN, gn_grey(0));
    add_lamp(SUN, gn_grey(1), 0.01f); /* the page's radiance is 1.6 */
    draw();
    assert_near(radiance_at(gn_vec3(140, 0, 0)).x, 0.78, 0.03);
    assert_near(radiance_at(gn_vec3(160, 0, 0)).x, 0.49, 0.03);
    assert_near(radiance_at(gn_vec3(88, -10, 0)).x, 1, 0);
    finish();
}

TEST(light_passes_through_a_texture_s_holes) {
    gn_mesh mesh = {0};
    gn_image texture;
    add_quad(&mesh, (vec3s[]){{{-20, -40, 60}}, {{20, -40, 60}}, {{20, 40, 60}}, {{-20, 40, 60}}},
             gn_grey(0));
    assert_ok(gn_image_alloc(&texture, 1, 2, &error));
    memset(gn_image_at(&texture, 0, 0), 255, 4);
    memset(gn_image_at(&texture, 0, 1), 0, 4);
    assert_ok(gn_mesh_add_texture(&mesh, &texture, &error));
    mesh.materials[0] = (gn_material){
        .albedo = gn_grey(0), .texture = 0, .wrap = {GN_WRAP_CLAMP, GN_WRAP_CLAMP}, .alpha_cutoff = 0.5f};
    start(&mesh, gn_vec2(70, 0), -0.1f);
    make_light(&bench.light, gn_grey(0), SUN, gn_grey(0));
    add_lamp(SUN, gn_grey(0.5f), 0.01f);
    bench.instance.desk_albedo = gn_grey(0);
    draw();
    assert_below(radiance_at(gn_vec3(130, 20, 0)).x, 0.02);
    assert_near(radiance_at(gn_vec3(130, -20, 0)).x, 0.5, 0.01);
    finish();
}

/* The lamp is 300 mm above the origin, so it magnifies a card at 60 mm by 1.25. */
TEST(a_near_lamp_s_shadow_spreads_away_from_it_and_its_light_falls_off) {
    start_with_card(20, 60, 0.5f, gn_vec2(120, -20));
    bench.light.lobes_apart = true;
    gn_light_insert_lobe(&bench.light, film_near_lamp(gn_vec3(0, 0, 300), 3, gn_grey(0.5f)));
    draw();
    assert_below(radiance_at(gn_vec3(172, -25, 0)).x, 0.03);
    assert_below(radiance_at(gn_vec3(150, -47, 0)).x, 0.03);
    assert_near(radiance_at(gn_vec3(178, -25, 0)).x, 0.5, 0.02);
    assert_near(radiance_at(gn_vec3(150, -53, 0)).x, 0.5, 0.02);
    assert_near(radiance_at(gn_vec3(121, -25, 0)).x, 0.5, 0.02);
    for (int x_mm = 105; x_mm <= 135; x_mm += 15) {
        const double squared = x_mm * x_mm + 20 * 20 + 240 * 240,
                     expected = 0.25 * 300 * 300 * 240 * 240 / (squared * squared);
        assert_near(radiance_at(gn_vec3((float)x_mm, -20, 60)).x, expected, 0.03 * expected);
    }
    finish();
}

TEST(a_shadow_and_an_object_go_through_the_camera_s_tone_curve) {
    start_with_card(20, 60, 0.5f, gn_vec2(0, -20));
    add_sky();
    add_lamp(SUN, gn_grey(SUN_SHADE), 0.01f);
    draw();
    const float shadow = radiance_at(gn_vec3(60, -20, 0)).x, card = radiance_at(gn_vec3(0, -20, 60)).x;
    bench.response =
        gn_response_of_curve((gn_tone_curve){.gamma = 2, .toe = 0.02f, .contrast = 1, .shoulder = 3});
    memset(bench.frame.pixels, gn_response_encode(&bench.response, 0.5f),
           (size_t)bench.frame.stride * (size_t)bench.frame.height);
    draw();
    assert_near(radiance_at(gn_vec3(60, -20, 0)).x, shadow, 0.006);
    assert_near(radiance_at(gn_vec3(0, -20, 60)).x, card, 0.006);
    assert_near(shadow, SKY, 0.015);
    finish();
}

RUN_TESTS(
    cmocka_unit_test(a_near_lamp_s_shadow_spreads_away_from_it_and_its_light_falls_off),
    cmocka_unit_test(a_shadow_and_an_object_go_through_the_camera_s_tone_curve),
    cmocka_unit_test(a_shadow_catches_up_with_a_turn_while_other_objects_keep_turning),
    cmocka_unit_test(a_shadow_keeps_its_place_under_a_moving_camera_and_catches_up_with_a_drifting_light),
    cmocka_unit_test(a_sun_casts_a_sharp_shadow_in_the_right_place_however_the_object_is_turned),
    cmocka_unit_test(a_penumbra_is_the_light_s_gaussian_at_the_caster_s_distance),
    cmocka_unit_test(each_of_four_lamps_leaves_a_shadow_without_its_own_colour),
    cmocka_unit_test(no_light_is_counted_twice_or_lost_whether_or_not_it_casts_a_shadow),
    cmocka_unit_test(a_ball_is_lit_by_the_cosine_without_shading_itself_and_its_cap_shades_it),
    cmocka_unit_test(one_object_shades_another_and_their_shadows_do_not_darken_twice),
    cmocka_unit_test(the_real_probe_s_shadow_is_not_darkened_again_and_falls_on_objects),
    cmocka_unit_test(a_shadow_on_an_overexposed_page_shows_only_as_far_as_it_falls_below_white),
    cmocka_unit_test(light_passes_through_a_texture_s_holes))
