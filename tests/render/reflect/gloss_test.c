#include "light/environment.h"
#include "support/ball.h"

static gn_light light;

/* All of the sky goes into the light's map, with no lobes. */
static gn_map use_room_sky(void) {
    gn_map sky = room_sky(GN_LIGHT_ROWS), map = gn_light_map(&light);
    light.lobe_count = 0;
    gn_map_resample(&sky, &map);
    return sky;
}

static float error_of(const gn_map *sky, const gn_brdf *brdf, gn_reflection_settings settings) {
    ball_picture truth = true_ball(sky, brdf);
    bench.job.settings.reflections = settings;
    ball_picture picture = draw_ball(&light, &truth);
    return ball_error(&picture, &truth);
}

static void assert_converges(const gn_map *sky, gn_brdf brdf, float limit) {
    float fine = error_of(sky, &brdf, (gn_reflection_settings){.order = 16, .filtering = GN_FILTERING_BANDS});
    assert_below(fine, limit);
    assert_below(fine, error_of(sky, &brdf, (gn_reflection_settings){4, .filtering = GN_FILTERING_BANDS}));
}

static void assert_lamp_matches(gn_brdf brdf, float spread_rad, float limit) {
    gn_map sky;
    make_light(&light, gn_grey(0.05f), gn_vec3(0, 0, 1), gn_grey(0));
    light.lobes_apart = true;
    light.lobe_count = 0;
    gn_light_insert_lobe(&light, (gn_lobe){.direction = direction_at(200, 50),
                                           .rgb = gn_vec3(3, 2, 1),
                                           .sharpness = gn_sharpness_of_spread(spread_rad)});
    assert_ok(gn_map_alloc(&sky, 128, 64, &error));
    gn_light_paint(&light, &sky);
    assert_below(error_of(&sky, &brdf, (gn_reflection_settings){0}), limit);
    gn_map_free(&sky);
    gn_brdf_free(&brdf);
}

/* One ball serves for all, since baking it and its tables takes most of the time. */
TEST(a_ball_matches_direct_integration_under_a_sky_and_under_a_lamp) {
    start_ball(8000);
    gn_map sky = use_room_sky();
    assert_converges(&sky, paint_ball("lambert", 0), 0.03f);
    assert_converges(&sky, paint_ball("phong:20", 0), 0.03f);
    gn_brdf smooth = paint_ball("ggx:0.35", 0);
    assert_below(error_of(&sky, &smooth, (gn_reflection_settings){.order = 4}),
                 error_of(&sky, &smooth, (gn_reflection_settings){4, .filtering = GN_FILTERING_BANDS}) / 3);
    assert_converges(&sky, paint_ball("ggx:0.45", 0.7f), 0.04f);

    assert_lamp_matches(paint_ball("ggx:0.45", 0.7f), 0.03f, 0.05f);
    assert_lamp_matches(paint_ball("ggx:0.4", 0), 0.03f, 0.04f);
    assert_lamp_matches(paint_ball("ggx:0.2", 0), 0.15f, 0.12f);
    write_merl("red.binary", gn_vec3(0.4f, 0.05f, 0.05f), &smooth, gn_grey(0.3f));
    assert_lamp_matches(paint_ball("red.binary", 0), 0.03f, 0.05f);
    gn_map_free(&sky);
    finish_ball();
}

TEST(a_turning_ball_does_not_shimmer_and_sharpness_changes_only_detail) {
    start_ball(8000);
    gn_map sky = use_room_sky();
    gn_brdf brdf = paint_ball("ggx:0.35", 0);
    ball_picture truth = true_ball(&sky, &brdf);
    draw_ball(&light, &truth);
    ball_picture before = drawn_ball();
    for (int frame = 0; frame < 8; frame++) {
        bench.instance.placement.turn_deg += 2;
        draw();
        ball_picture after = drawn_ball();
        assert_below(ball_error(&after, &before), 0.015);
        before = after;
    }

    paint_ball("ggx:0.05", 0);
    float sums[3] = {0}, peaks[3] = {0};
    for (int i = 0; i < 3; i++) {
        bench.job.settings.reflections.beta = 0.6f + 0.3f * (float)i;
        gn_light_scale(&bench.light, gn_grey(i ? 1 : 0.3f));
        draw();
        ball_picture picture = drawn_ball();
        for (int p = 0; p < BALL_POINTS; p++) {
            sums[i] += picture.radiance[p].x;
            peaks[i] = fmaxf(peaks[i], picture.radiance[p].x);
        }
    }
    assert_below(peaks[0], 0.8 * peaks[1]);
    assert_below(peaks[1], 0.9 * peaks[2]);
    assert_near(sums[0] / sums[2], 1, 0.15);
    gn_map_free(&sky);
    finish_ball();
}

/* A wall that faces the camera, and a floor before it, at (0, 150). */
static void start_mirrors(gn_finish floor, const gn_image *normal_map) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-60, 0, 0), gn_vec3(60, 4, 60), gn_grey(1));
    add_box(&mesh, gn_vec3(70, -60, 0), gn_vec3(190, 60, 2), gn_grey(1));
    add_box(&mesh, gn_vec3(130, 20, 2), gn_vec3(190, 24, 70), gn_vec3(0.5f, 0, 0));
    mesh.materials[0].finish = gn_finish_of(1, 0);
    mesh.materials[1].finish = floor;
    gn_image copy = normal_map ? *normal_map : (gn_image){0};
    assert_ok(!normal_map || gn_mesh_add_texture(&mesh, &copy, &error));
    start_baked(&mesh, &(gn_bake_options){.paths = 128, .texels = 3000}, gn_vec2(65, 150), 0);
    bench.instance.coating.table = &bench.model.asset.table;
    bench.job.real.board_from_occluder.translation_mm = gn_vec3(-3000, 0, 0);
}

static vec3s mirror_direction(vec3s point_mm, vec3s normal) {
    return gn_mirrored(
        gn_unit(glms_vec3_sub(gn_pose_inverse(&bench.job.view.camera_from_board).translation_mm, point_mm)),
        normal);
}

static void paint_green_spot(vec3s point_mm) {
    vec2s pixel;
    assert_true(gn_view_project(&bench.job.view, point_mm, &pixel));
    for (int y = -8; y <= 8; y++)
        for (int x = -12; x <= 12; x++)
            memcpy(gn_image_at(&bench.frame, (int)pixel.x + x, (int)pixel.y + y), "\0\xe0\0", 3);
}

TEST(a_mirror_shows_the_real_desk_in_its_place_and_the_model_dims_the_sky) {
    start_mirrors(gn_finish_of(1, 0), NULL);
    vec3s on_wall = gn_vec3(0, 150, 35), down = mirror_direction(on_wall, gn_vec3(0, -1, 0));
    paint_green_spot(gn_along(on_wall, down, -on_wall.z / down.z));
    draw();
    assert_above(radiance_at(on_wall).y, 4 * radiance_at(on_wall).x);
    vec3s aside = radiance_at(gn_vec3(-40, 150, 35)), open = radiance_at(gn_vec3(80, 200, 2)),
          hidden = radiance_at(gn_vec3(150, 155, 2));
    assert_near(aside.y / aside.x, 1, 0.1);
    assert_near3(open, gn_grey(0.5f), 0.03);
    assert_below(hidden.y, 0.12);
    assert_above(hidden.x, hidden.y + 0.08); /* the red wall */
    finish();
}

static void light_from(vec3s direction) {
    make_light(&bench.light, gn_grey(0.02f), gn_vec3(0, 0, 1), gn_grey(0));
    bench.light.lobes_apart = true;
    bench.light.lobe_count = 0;
    gn_light_insert_lobe(
        &bench.light,
        (gn_lobe){.direction = direction, .rgb = gn_grey(0.05f), .sharpness = gn_sharpness_of_spread(0.01f)});
    draw();
}

TEST(a_highlight_lies_where_the_normal_map_sends_it_and_the_model_shadows_it) {
    gn_image map;
    assert_ok(gn_image_alloc(&map, 1, 1, &error));
    memcpy(map.pixels, "\xfc\x99\x8d\xff", 4); /* leaning right by 0.1, and up by 0.2 */
    gn_finish floor = gn_finish_of(1, 0.3f);
    floor.normal_scale = 1;
    floor.textures[GN_TEXTURE_NORMAL] = (gn_texture_use){.number = 1, .from_vertex = GN_UV_IDENTITY};
    start_mirrors(floor, &map);
    vec3s open = gn_vec3(85, 130, 2), leaning = gn_unit(gn_vec3(0.106f, 0.2f, 0.976f));
    light_from(mirror_direction(open, gn_vec3(0, 0, 1)));
    float flat = radiance_at(open).y;
    light_from(mirror_direction(open, leaning));
    assert_above(radiance_at(open).y, 0.5);
    assert_below(flat, 0.1);
    vec3s shaded = gn_vec3(160, 160, 2);
    light_from(mirror_direction(shaded, leaning));
    assert_below(radiance_at(shaded).y, 0.08);
    finish();
}

TEST(no_layer_makes_a_white_surface_brighter_than_an_even_sky_and_emission_adds_to_it) {
    gn_finish layered = gn_finish_of(0, 0.4f);
    layered.coat = 1;
    layered.sheen = gn_grey(1);
    layered.sheen_roughness = 0.5f;
    layered.emission = gn_vec3(0, 0, 0.3f);
    start_mirrors(layered, NULL);
    draw();
    vec3s seen = radiance_at(gn_vec3(80, 200, 2));
    assert_near(seen.x, 0.485, 0.02);
    assert_near(seen.z - seen.y, 0.3, 0.015);
    finish();
}

RUN_TESTS(cmocka_unit_test(a_ball_matches_direct_integration_under_a_sky_and_under_a_lamp),
          cmocka_unit_test(a_turning_ball_does_not_shimmer_and_sharpness_changes_only_detail),
          cmocka_unit_test(a_mirror_shows_the_real_desk_in_its_place_and_the_model_dims_the_sky),
          cmocka_unit_test(a_highlight_lies_where_the_normal_map_sends_it_and_the_model_shadows_it),
          cmocka_unit_test(no_layer_makes_a_white_surface_brighter_than_an_even_sky_and_emission_adds_to_it))
