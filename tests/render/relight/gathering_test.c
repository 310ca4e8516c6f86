#include "support/bench.h"

static const vec2s PLACE = {{10, -30}};

/* The smallest lift takes an object off its bake. */
static const gn_stance BARELY_LIFTED = {.shift = {{0, 0, 1e-5f}}};

static vec3s at(float x, float y, float z) {
    return gn_vec3(PLACE.x + x, PLACE.y + y, z);
}

static void settle(void) {
    int frames = 0;
    do {
        draw();
        assert_below(frames++, 100);
    } while (gn_renderer_is_moving(bench.renderer));
}

static void start_ball(vec3s albedo) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 0, 30), 30, 20, albedo);
    start(&mesh, PLACE, 0);
    bench.job.real.occluder_is_away = true;
}

TEST(a_white_ball_vanishes_in_a_white_furnace_at_any_stance) {
    start_ball(gn_grey(1));
    bench.instance.placement.stance = (gn_stance){.tilt_deg = {{0, 20}}, .shift = {{-0.171f, 0, 0.1f}}};
    bench.job.real.page_albedo = 1;
    draw();
    int worst = 0;
    for (int y = 0; y < bench.frame.height; y++)
        for (int x = 0; x < bench.frame.width; x++)
            worst = gn_max(worst, abs(change_at(x, y)));
    assert_below(worst, 9);
    finish();
}

/* A sphere of radius r, whose centre is at a height h and a distance d, hides r^2 h / d^3 of a uniform sky.
 */
TEST(a_lifted_black_ball_shades_the_desk_by_its_form_factor) {
    start_ball(gn_grey(0));
    bench.instance.placement.stance.shift.z = 0.25f;
    draw();
    for (int y = -70; y < 0; y += 20) {
        const double hidden = 30 * 30 * 45 / pow(45 * 45 + y * y, 1.5);
        assert_near(radiance_at(at(0, (float)y, 0)).y, 0.5 * (1 - hidden), 0.02);
    }
    finish();
}

/* Returns the mean change between two pictures, as a share of the mean change that the object makes. */
static double relative_change(const gn_image *before) {
    double change = 0, effect = 0;
    for (int y = 0; y < bench.frame.height; y++)
        for (int x = 0; x < bench.frame.width; x++) {
            change += abs(gn_image_at(before, x, y)[1] - gn_image_at(&bench.composite, x, y)[1]);
            effect += abs(change_at(x, y));
        }
    return change / effect;
}

TEST(leaving_the_bake_does_not_pop) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-40, -30, 0), gn_vec3(40, 30, 8), gn_vec3(0.2f, 0.7f, 0.2f));
    add_box(&mesh, gn_vec3(-40, 20, 8), gn_vec3(40, 30, 60), gn_grey(0.8f));
    add_ball(&mesh, gn_vec3(0, -5, 28), 20, 16, gn_grey(0.8f));
    start_baked(&mesh, &(gn_bake_options){.paths = 256, .texels = 5000}, PLACE, 0);
    bench.instance.desk_albedo = gn_grey(0.4f);
    bench.job.real.occluder_is_away = true;
    make_light(&bench.light, gn_grey(0.25f), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(direction_at(-40, 50), gn_grey(0.4f), 0.02f);
    draw();
    gn_image baked = bench.composite;
    bench.composite = (gn_image){0};
    bench.instance.placement.stance = BARELY_LIFTED;
    draw();
    assert_above(relative_change(&baked), 0);
    assert_below(relative_change(&baked), 0.1);
    settle();
    assert_below(relative_change(&baked), 0.08);
    gn_image_free(&baked);
    finish();
}

TEST(shadows_follow_an_animation_and_rest_when_it_does) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 0, 15), 15, 12, gn_grey(0));
    add_slide(&mesh, gn_vec3(120, 0, 0));
    start(&mesh, PLACE, 0);
    bench.job.real.occluder_is_away = true;
    make_light(&bench.light, gn_grey(0.1f), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(direction_at(90, 30), gn_grey(0.4f), 0.02f);
    for (int frame = 0; frame <= 30; frame++) {
        bench.instance.placement.stance = (gn_stance){.clip_number = 1, .clip_s = (float)frame / 30};
        draw();
        assert_below(radiance_at(at(2 * (float)frame, -35, 0)).y, 0.25);
        assert_near(radiance_at(at(2 * (float)frame - 40, -35, 0)).y, 0.5, 0.02);
    }
    assert_true(gn_renderer_is_moving(bench.renderer));
    bench.instance.placement.stance = (gn_stance){0};
    settle();
    assert_below(radiance_at(at(0, -35, 0)).y, 0.25);
    assert_near(radiance_at(at(60, -35, 0)).y, 0.5, 0.02);
    finish();
}

/* A wall that fills half of the floor's sky halves its light if it is black, and changes nothing in a channel
 * in which it is white. The wall is finite, and so hides a little less. */
TEST(a_neighbour_shades_and_colours_a_baked_object_until_it_leaves) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-30, -30, 0), gn_vec3(30, 30, 2), gn_grey(1));
    start(&mesh, PLACE, 0);
    bench.job.real.occluder_is_away = true;
    add_box(&mesh, gn_vec3(-150, -2, 0), gn_vec3(150, 2, 150), gn_vec3(1, 0, 0));
    gn_model wall = bake_quickly(&mesh, NULL, 64);
    gn_instance both[] = {bench.instance,
                          {.model = &wall,
                           .id = 2,
                           .desk_albedo = gn_grey(1),
                           .placement = {.centre_mm = {{PLACE.x, PLACE.y + 33}}, .size_mm = 300}}};
    bench.job.instances = both;
    bench.job.instance_count = 2;
    draw();
    assert_near3(radiance_at(at(0, 20, 2)), gn_vec3(0.45f, 0.27f, 0.27f), 0.06);
    both[1].placement.centre_mm.y += 3000;
    settle();
    assert_near3(radiance_at(at(0, 20, 2)), gn_grey(0.5f), 0.03);
    finish();
    gn_model_free(&wall);
}

TEST(an_object_s_shadow_falls_on_a_probe_of_known_shape) {
    start_ball(gn_grey(0));
    bench.job.real.occluder_is_away = false;
    const gn_box probe = gn_mesh_bounds(bench.job.real.occluder);
    const vec3s top = gn_vec3(0, 0, probe.max.z - 15), to_light = direction_at(-10, 50);
    const vec3s ball = gn_along(top, to_light, 110);
    bench.instance.placement.centre_mm = gn_xy(ball);
    bench.instance.placement.size_mm = 100;
    bench.instance.placement.stance.shift.z = (ball.z - 50) / 100;
    make_light(&bench.light, gn_grey(0.05f), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(to_light, gn_grey(0.4f), 0.02f);
    draw();
    assert_near(radiance_at(top).y, 0.5, 0.01);
    bench.job.real.occluder_is_exact = true;
    draw();
    assert_below(radiance_at(top).y, 0.3);
    finish();
}

RUN_TESTS(cmocka_unit_test(a_white_ball_vanishes_in_a_white_furnace_at_any_stance),
          cmocka_unit_test(a_lifted_black_ball_shades_the_desk_by_its_form_factor),
          cmocka_unit_test(leaving_the_bake_does_not_pop),
          cmocka_unit_test(shadows_follow_an_animation_and_rest_when_it_does),
          cmocka_unit_test(a_neighbour_shades_and_colours_a_baked_object_until_it_leaves),
          cmocka_unit_test(an_object_s_shadow_falls_on_a_probe_of_known_shape))
