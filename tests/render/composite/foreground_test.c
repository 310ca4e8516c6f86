#include "render/composite/foreground_matte.h"
#include "support/bench.h"

enum { CELL_PX = 4 };
static gn_foreground foreground;

static void clear_foreground(void) {
    foreground = (gn_foreground){.columns = 640 / CELL_PX, .rows = 360 / CELL_PX, .cell_px = CELL_PX};
    memset(foreground.shade, GN_UNSHADED, sizeof foreground.shade);
    bench.job.real.foreground = &foreground;
}

/* Paints a green thing over all the frame from a column on, and gives the foreground its cells. */
static void add_thing(int left_px, float distance_mm) {
    for (int y = 0; y < 360; y++)
        for (int x = left_px; x < 640; x++) {
            memcpy(gn_image_at(&bench.frame, x, y), (uint8_t[]){60, 160, 60}, 3);
            foreground.things[y / CELL_PX * foreground.columns + x / CELL_PX] = 1;
        }
    foreground.bounds = (gn_rect){left_px / CELL_PX, 0, foreground.columns, foreground.rows};
    foreground.distances_mm[foreground.thing_count++] = distance_mm;
}

static void start_box(vec2s at_mm) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-25, -25, 0), gn_vec3(25, 25, 50), gn_vec3(0.8f, 0.05f, 0.05f));
    start(&mesh, at_mm, -0.1f);
    make_light(&bench.light, gn_grey(0.15f), gn_vec3(-1, 0, 1.2f), gn_grey(0));
    gn_light_insert_lobe(
        &bench.light,
        (gn_lobe){.direction = gn_unit(gn_vec3(-1, 0, 1)), .rgb = gn_grey(2), .sharpness = 5e3f});
    bench.light.lobes_apart = true;
    clear_foreground();
}

TEST(a_hand_hides_an_object_to_the_pixel_and_takes_none_of_its_shadow) {
    start_box(gn_vec2(110, 0));
    const vec2s top = gn_view_nearest_pixel(&bench.job.view, gn_vec3(110, 0, 50));
    draw();
    assert_below(radiance_at(gn_vec3(160, 0, 0)).y, 0.25);
    for (int edge_px = (int)top.x; edge_px < (int)top.x + CELL_PX; edge_px++) {
        paint_frame(0.5f);
        clear_foreground();
        add_thing(edge_px, 0);
        draw();
        assert_below(change_at(edge_px - 2, (int)top.y), -80);
        for (int y = 0; y < 360; y++)
            for (int x = edge_px + 1; x < 640; x++)
                assert_int_equal(change_at(x, y), 0);
    }
    finish();
}

TEST(a_thing_between_two_objects_hides_only_the_farther) {
    start_box(gn_vec2(110, -40));
    gn_instance both[2] = {bench.instance, bench.instance};
    both[1].id = 2;
    both[1].placement.centre_mm = gn_vec2(120, 35);
    bench.job.instances = both;
    bench.job.instance_count = 2;
    const vec3s tops_mm[2] = {gn_vec3(110, -25, 50), gn_vec3(120, 45, 50)};
    static const float DISTANCES_MM[] = {420, 300, 200}; /* The camera is 283 mm behind the sheet's centre. */
    for (int hidden = 0; hidden < GN_COUNT(DISTANCES_MM); hidden++) {
        clear_foreground();
        add_thing(380, DISTANCES_MM[hidden]);
        draw();
        for (int i = 0; i < 2; i++)
            assert_int_equal(radiance_at(tops_mm[i]).y > radiance_at(tops_mm[i]).x, i + hidden >= 2);
    }
    finish();
}

TEST(a_real_shadow_dims_the_points_of_an_object_that_lie_before_it_toward_the_lamp) {
    start_box(gn_vec2(110, 0));
    draw();
    const vec3s near_mm = gn_vec3(95, 0, 50), far_mm = gn_vec3(125, 0, 50);
    const float lit = radiance_at(far_mm).x, left = 0.15f / gn_light_desk_shade(&bench.light).x;
    /* The lamp is 45 degrees up, so the top's middle lies before the desk at x = 160. */
    foreground.shadow_bounds = (gn_rect){0, 0, foreground.columns, foreground.rows};
    for (int y = 0; y < foreground.rows; y++)
        for (int x = 0; x < foreground.columns; x++) {
            const gn_ray ray =
                gn_view_ray(&bench.job.view, gn_vec2(CELL_PX * (float)x + 1.5f, CELL_PX * (float)y + 1.5f));
            if (gn_along(ray.origin, ray.direction, gn_distance_to_desk(ray)).x > 160)
                foreground.shade[y * foreground.columns + x] = (uint8_t)(left * GN_UNSHADED);
        }
    draw();
    assert_near(radiance_at(near_mm).x, lit, 0.01);
    assert_near(radiance_at(far_mm).x, left * lit, 0.015);
    finish();
}

TEST(a_probe_that_is_away_neither_hides_nor_shades) {
    start_box(gn_vec2(0, 55));
    const vec3s hidden_mm = gn_vec3(0, 30, 30);
    draw();
    assert_near(radiance_at(hidden_mm).y, 0.5, 0.01);
    bench.job.real.occluder_is_away = true;
    draw();
    assert_below(radiance_at(hidden_mm).y, 0.05);

    const vec3s side_mm = gn_vec3(0, 55, 50);
    bench.job.real.board_from_occluder.translation_mm =
        gn_vec3(-60, 55, 110 - bench.set->kit.centre_height_mm);
    draw();
    const float unshaded = radiance_at(side_mm).x;
    bench.job.real.occluder_is_away = false;
    draw();
    draw();
    assert_below(radiance_at(side_mm).x, 0.6 * unshaded);
    finish();
}

TEST(a_real_shadow_s_penumbra_has_no_steps_at_the_cells) {
    const gn_image frame = {.width = 640, .height = 360};
    gn_foreground_matte things;
    gn_matte desk;
    gn_headless_context *context = gn_headless_context_create(&error);
    assert_ok(context && gn_foreground_matte_init(&things, 640, 360, &error) &&
              gn_matte_init(&desk, 640, 360, &error));
    clear_foreground();
    foreground.shadow_bounds = (gn_rect){10, 10, 20, 20};
    for (int i = 0; i < 100; i++)
        foreground.shade[(10 + i / 10) * foreground.columns + 10 + i % 10] = 0;
    gn_foreground_matte_draw(&things, &foreground, &frame, &desk);
    const int deepest = *gn_matte_at(&desk, 60, 60);
    assert_above(deepest, 128);
    for (int i = 0; i < 100; i++) {
        assert_near(*gn_matte_at(&desk, i + 1, 60), *gn_matte_at(&desk, i, 60),
                    1 + (double)deepest / CELL_PX);
        assert_near(*gn_matte_at(&desk, 60, i + 1), *gn_matte_at(&desk, 60, i),
                    1 + (double)deepest / CELL_PX);
    }
    gn_matte_free(&desk);
    gn_foreground_matte_free(&things);
    gn_headless_context_destroy(&context);
}

RUN_TESTS(cmocka_unit_test(a_real_shadow_s_penumbra_has_no_steps_at_the_cells),
          cmocka_unit_test(a_hand_hides_an_object_to_the_pixel_and_takes_none_of_its_shadow),
          cmocka_unit_test(a_thing_between_two_objects_hides_only_the_farther),
          cmocka_unit_test(a_real_shadow_dims_the_points_of_an_object_that_lie_before_it_toward_the_lamp),
          cmocka_unit_test(a_probe_that_is_away_neither_hides_nor_shades))
