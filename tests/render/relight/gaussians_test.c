/* A model whose transfer is Gaussians: from its bake, through its file, to the picture. */
#include "render/relight/splat_pass.h"
#include "scene/model/baked_file.h"
#include "scene/transfer/fixed_view.h"
#include "support/bench.h"
#include "support/check.h"
#include "support/gaussians.h"
#include "support/shapes.h"
#include "support/twin.h"

static const vec2s PLACE = {{150, 0}};

/* A ball of 20 mm that floats 50 mm up, on the bench. Only the first test to ask bakes it. */
static void start_ball(void) {
    gn_mesh mesh = {0};
    gn_bake_options options = quick_gaussians();
    bool is_baked = gn_path_exists("ball.gnb");
    add_ball(&mesh, gn_vec3(0, 0, 50), 20, 10, gn_grey(1));
    start_baked(&mesh, is_baked ? &(gn_bake_options){.paths = 16, .texels = 256} : &options, PLACE, 0);
    assert_ok(is_baked || gn_model_write("ball.gnb", &bench.model, &error));
    gn_model_free(&bench.model);
    assert_ok(gn_model_read("ball.gnb", &bench.model, &error));
    assert_in_range(gn_gaussian_transfer_bytes(&bench.model.transfer.gaussians), 0.9 * options.budget_bytes,
                    options.budget_bytes);
    assert_null(bench.model.transfer.occlusion.pixels);
}

TEST(the_skys_square_covers_the_hemisphere_once) {
    enum { COUNT = 4000 };
    double solid_angle = 0;
    for (int i = 0; i < COUNT; i++) {
        vec2s place = gn_lattice_point(i, COUNT);
        assert_near(glms_vec2_distance(gn_sky_uv(gn_sky_direction(place)), place), 0, 1e-6);
        solid_angle += gn_sky_jacobian(gn_sky_direction(place)) / COUNT;
    }
    assert_near(solid_angle, 2 * M_PI, 0.01);
}

TEST(a_lobe_keeps_its_power_and_direction_across_the_seams_and_at_the_horizon) {
    static gn_light light = {.lobe_count = 1, .lobes_apart = true};
    gn_gaussian_light gaussians;
    for (int step = 0; step < 120; step++) {
        float elevation_deg = (float)(step % 3) * 44, turn_deg = 3 * (float)step;
        light.lobes[0] = (gn_lobe){.direction = direction_at(0, elevation_deg),
                                   .rgb = gn_vec3(1, 2, 3),
                                   .sharpness = gn_sharpness_of_spread(0.08f)};
        gn_gaussian_light_of(&light, NULL, turn_deg, gn_grey(1), &gaussians);
        vec3s power = gn_grey(0), direction = gn_grey(0);
        for (const gn_splat *part = gaussians.parts; part < gaussians.parts + gaussians.count; part++) {
            power = glms_vec3_add(power, part->weight);
            direction = gn_along(direction, gn_sky_direction(part->mean), part->weight.x);
            assert_below(part->xx + part->yy, 0.01);
        }
        assert_near3(power, light.lobes[0].rgb, 1e-4);
        assert_below(degrees_between(direction, direction_at(-turn_deg, fmaxf(elevation_deg, 3.6f))), 0.7);
    }
}

TEST(a_white_ball_all_but_vanishes_in_a_white_furnace_and_shades_a_black_desk_by_its_solid_angle) {
    start_ball();
    draw();
    assert_near3(radiance_at(gn_vec3(PLACE.x, PLACE.y, 50)), gn_grey(0.5f), 0.05);
    assert_near3(radiance_at(gn_vec3(PLACE.x, PLACE.y, 0)), gn_grey(0.5f), 0.05);
    bench.instance.desk_albedo = gn_grey(0);
    bench.instance.coating.whole.paint =
        (gn_paint){.kind = GN_PAINT_GGX, .has_colour = true, .colour = gn_grey(0), .roughness = 1};
    draw();
    for (int x = 0; x <= 60; x += 30)
        assert_near(radiance_at(gn_vec3(PLACE.x - (float)x, PLACE.y - 10, 0)).y / 0.5,
                    1 - 400 * 50 / pow(x * x + 100 + 2500, 1.5), 0.03);
    finish();
}

TEST(a_sun_casts_its_shadow_through_the_operator_alone_however_the_model_is_turned) {
    start_ball();
    make_light(&bench.light, gn_grey(0.05f), gn_vec3(0, 0, 1), gn_grey(0));
    bench.light.lobes_apart = true;
    gn_light_insert_lobe(&bench.light, (gn_lobe){.direction = direction_at(0, 45),
                                                 .rgb = gn_grey(2),
                                                 .sharpness = gn_sharpness_of_spread(0.01f)});
    bench.job.settings.disabled_keys = GN_KEY_LIGHTS;
    for (int turn = 0; turn < 3; turn++) {
        bench.instance.placement.turn_deg = 67.5f * (float)turn;
        draw();
        assert_below(radiance_at(gn_vec3(PLACE.x - 50, PLACE.y, 0)).y, 0.2);
        assert_above(radiance_at(gn_vec3(PLACE.x - 50, PLACE.y - 45, 0)).y, 0.45);
        assert_above(radiance_at(gn_vec3(PLACE.x + 10, PLACE.y, 0)).y, 0.45);
    }
    finish();
}

static float difference_from_twin(const gn_target *lightmap, gn_lightmap_kind kind,
                                  const gn_gaussian_lighting *lighting, const gn_splatted_model *splatted) {
    const gn_gaussian_transfer *transfer = &bench.model.transfer.gaussians;
    const int width = lightmap->width, height = lightmap->height, on_ground = kind == GN_MAP_GROUND;
    vec3s *drawn = gn_alloc((size_t)width * (size_t)height, sizeof *drawn, &error);
    gn_target_bind(lightmap);
    glReadPixels(0, 0, width, height, GL_RGB, GL_FLOAT, drawn);
    gn_splats splats = {0};
    gn_canvas canvas;
    assert_ok(gn_gaussian_map_apply(&transfer->maps[kind], lighting, &splats, &error) &&
              gn_canvas_init(&canvas, width, height, transfer->chart_count, &error));
    for (int chart = 1; chart <= (on_ground ? 1 : transfer->chart_count); chart++) {
        gn_region box = on_ground ? (gn_region){6, 6, width - 7, height - 7}
                                  : transfer->charts[chart]; /* short of the fade */
        for (int y = box.top; y <= box.bottom; y++)
            for (int x = box.left; x <= box.right; x++)
                gn_canvas_assign(&canvas, x, y, chart);
    }
    float *picture = gn_alloc((size_t)canvas.size, sizeof *picture, &error), most = 0;
    for (int i = 0; i < splats.count; i++)
        gn_splat_draw(&canvas, &splats.parts[i], 1, picture);
    for (int i = 0; i < width * height; i++) {
        int pixel = gn_canvas_index(&canvas, i % width, i / width);
        float expected = on_ground ? picture[pixel] : fmaxf(picture[pixel] + splatted->shades[i].x, 0);
        most = canvas.region_of[pixel] && !(fabsf(drawn[i].x - expected) <= most)
                   ? fabsf(drawn[i].x - expected)
                   : most;
    }
    free(drawn);
    free(picture);
    gn_splats_free(&splats);
    gn_canvas_free(&canvas);
    return most;
}

TEST(the_glsl_pass_matches_the_splatter) {
    start_ball();
    make_light(&bench.light, gn_grey(0.2f), direction_at(30, 50), gn_vec3(3, 2, 1));
    gn_splat_pass pass = {0};
    gn_splatted_model splatted;
    gn_lightmaps maps = gn_lightmaps_create(&bench.model);
    GLuint no_attributes;
    glGenVertexArrays(1, &no_attributes);
    glBindVertexArray(no_attributes);
    assert_ok(gn_splatted_model_init(&splatted, &bench.model, &pass, &error) &&
              gn_splat_relight(&pass, &splatted,
                               &(gn_splat_inputs){&bench.light, .desk_albedo = gn_grey(0.7f)}, &maps,
                               &error));
    gn_gaussian_light light;
    gn_gaussian_light_of(&bench.light, NULL, 0, glms_vec3_div(gn_grey(1), gn_light_desk_shade(&bench.light)),
                         &light);
    const gn_gaussian_lighting lighting = {
        .direct = &light, .whole = &light, .desk_albedo = gn_grey(0.7f), .bounce_gain = gn_grey(1)};
    assert_below(difference_from_twin(&maps.ground, GN_MAP_GROUND, &lighting, &splatted), 0.01);
    assert_below(difference_from_twin(&maps.surface, GN_MAP_SURFACE, &lighting, &splatted), 0.01);
    glDeleteVertexArrays(1, &no_attributes);
    gn_lightmaps_destroy(&maps);
    gn_splatted_model_free(&splatted);
    gn_splat_pass_free(&pass);
    finish();
}

/* Every release must open this file, which the first one wrote: a grey box, 20 x 20 x 40 mm. */
TEST(a_version_1_file_of_gaussians_opens_and_lights_as_it_did) {
    gn_path path;
    start_ball();
    gn_model_free(&bench.model);
    assert_ok(gn_path_of_data("tests/release/version-1/gaussian.gnb", &path, &error) &&
              gn_model_read(path.text, &bench.model, &error));
    bench.instance.desk_albedo = gn_grey(0);
    bench.instance.placement.size_mm = 80;
    draw();
    assert_near(radiance_at(gn_vec3(PLACE.x, PLACE.y - 32, 0)).x / 0.5, 0.82, 0.05);
    finish();
}

/* In the last composite, the mean over the middle of the ball. */
static float ball_shade(void) {
    float sum = 0;
    for (int i = 0; i < 9; i++)
        sum +=
            radiance_at(gn_vec3(PLACE.x + 8 * (float)(i % 3 - 1), PLACE.y, 12 + 8 * floorf((float)i / 3))).y /
            9;
    return sum;
}

TEST(baked_gloss_matches_the_live_reflections_and_gives_way_to_them_from_elsewhere) {
    gn_mesh mesh = {0};
    gn_bake_options options = quick_gaussians();
    gn_pose camera_from_board = film_default_shot(0).camera_from_board;
    vec3s eye_mm = gn_pose_inverse(&camera_from_board).translation_mm;
    options.eye = gn_fixed_eye(gn_fixed_view_angles(glms_vec3_sub(eye_mm, gn_vec3(PLACE.x, PLACE.y, 0))));
    add_ball(&mesh, gn_vec3(0, 0, 20), 20, 10, gn_grey(1));
    assert_refused(gn_bake(&mesh, &options, &bench.model, &error), "no gloss");
    add_ball(&mesh, gn_vec3(0, 0, 20), 20, 10, gn_grey(1));
    mesh.materials[0].finish = gn_finish_of(1, 0.5f);
    start_baked(&mesh, &options, PLACE, 0);
    bench.instance.coating.table = &bench.model.asset.table;
    make_light(&bench.light, gn_grey(0.2f), direction_at(-90, 60), gn_grey(1));
    draw();
    float baked = ball_shade();
    bench.model.transfer.gaussians.eye.y *= -1;
    bench.instance
        .id++; /* The renderer expects no model to change, so it must take this for another object. */
    draw();
    assert_near(baked / ball_shade(), 1, 0.12);
    assert_above(fabsf(baked - ball_shade()), 0);
    finish();
}

TEST(a_fluorescent_paint_turns_light_into_another_colour) {
    start_ball();
    make_light(&bench.light, gn_vec3(0, 0, 0.5f), gn_vec3(0, 0, 1), gn_grey(0));
    bench.instance.coating.whole.paint = gn_paint_of_glow(&(gn_glow){.albedo = gn_vec3(1, 1, 0)});
    bench.instance.coating.whole.emission.col[2].y = 1.5f;
    draw();
    vec3s seen = radiance_at(gn_vec3(PLACE.x, PLACE.y, 60));
    assert_near3(seen, gn_vec3(0, 0.72f, 0), 0.06);
    finish();
}

RUN_TESTS(cmocka_unit_test(the_skys_square_covers_the_hemisphere_once),
          cmocka_unit_test(a_lobe_keeps_its_power_and_direction_across_the_seams_and_at_the_horizon),
          cmocka_unit_test(
              a_white_ball_all_but_vanishes_in_a_white_furnace_and_shades_a_black_desk_by_its_solid_angle),
          cmocka_unit_test(a_sun_casts_its_shadow_through_the_operator_alone_however_the_model_is_turned),
          cmocka_unit_test(the_glsl_pass_matches_the_splatter),
          cmocka_unit_test(a_version_1_file_of_gaussians_opens_and_lights_as_it_did),
          cmocka_unit_test(baked_gloss_matches_the_live_reflections_and_gives_way_to_them_from_elsewhere),
          cmocka_unit_test(a_fluorescent_paint_turns_light_into_another_colour))
