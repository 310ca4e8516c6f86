#include "scene/transfer/atlas.h"
#include "support/check.h"
#include "support/shapes.h"
#include "support/twin.h"

static gn_light light;

static twin under_even_sky(const gn_model *model, float desk_albedo) {
    make_light(&light, gn_grey(1), gn_vec3(0, 0, 1), gn_grey(0));
    return twin_of(model, &light, gn_grey(desk_albedo));
}

static gn_basis cube_partitions(void) {
    return gn_basis_partitions(&(gn_partitions){
        .count = 6,
        .seeds = {{{1, 0, 0}}, {{-1, 0, 0}}, {{0, 1, 0}}, {{0, -1, 0}}, {{0, 0, 1}}, {{0, 0, -1}}}});
}

/* A white model on a white desk under an even sky neither loses nor makes light, so it cannot be seen. */
TEST(the_white_furnace_is_even_in_both_bases) {
    gn_basis bases[] = {gn_basis_harmonics(6), cube_partitions()};
    for (int b = 0; b < GN_COUNT(bases); b++) {
        gn_mesh mesh = {0};
        add_box(&mesh, gn_vec3(-50, -50, 30), gn_vec3(50, 50, 36), gn_grey(1));
        add_box(&mesh, gn_vec3(-50, -50, 0), gn_vec3(-44, 50, 30), gn_grey(1));
        add_ball(&mesh, gn_vec3(10, 0, 56), 20, 10, gn_grey(1));
        gn_model model = bake_quickly(&mesh, &bases[b], 256);
        twin lit = under_even_sky(&model, 1);
        gn_random random = {1};
        double surface_mean = 0, ground_mean = 0;
        for (int i = 0; i < 100; i++) {
            vec2s u = gn_random_point(&random);
            vec3s under = gn_vec3(0.8f * u.x - 0.35f, 0.8f * u.y - 0.4f, 0.1f),
                  over = gn_vec3(under.x, under.y, 2);
            float below = twin_surface_shade(&lit, under, gn_vec3(0, 0, 1)).x,
                  above = twin_surface_shade(&lit, over, gn_vec3(0, 0, -1)).y;
            float ground = twin_ground_ratio(&lit, gn_xy(under)).z;
            assert_near(below, 1, 0.08);
            assert_near(above, 1, 0.08);
            assert_near(ground, 1, 0.08);
            surface_mean += (below + above) / 200;
            ground_mean += ground / 100;
        }
        assert_near(surface_mean, 1, 0.01);
        assert_near(ground_mean, 1, 0.01);
        gn_model_free(&model);
    }
}

/* A ball of radius r whose centre is at distance d hides r^3 / d^3 of the sky's light from the desk it rests
 * on. */
TEST(a_black_ball_shades_the_desk_by_its_form_factor) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 0, 50), 50, 32, gn_grey(0));
    gn_model model = bake_quickly(&mesh, NULL, 256);
    twin lit = under_even_sky(&model, 0);
    for (int i = 1; i < 12; i++) {
        float away = 0.15f * (float)i;
        vec3s ratio = twin_ground_ratio(&lit, glms_vec2_rotate(gn_vec2(away, 0), (float)i));
        assert_near(ratio.x, 1 - powf(0.5f / hypotf(away, 0.5f), 3), 0.015);
    }
    for (int i = 0; i < 8; i++) { /* and its own surface sees (1 + n_z) / 2 of the sky */
        vec3s normal = gn_direction_at(0.95f - 0.2f * (float)i, 0.3f * (float)i);
        assert_near(
            twin_surface_shade(&lit, gn_along(gn_vec3(0, 0, 0.5f), normal, 2), glms_vec3_negate(normal)).x,
            (1 + normal.z) / 2, 0.02);
    }
    gn_model_free(&model);
}

/* Twelve triangles, and yet the light varies within each: beside a long wall, as 1 - (1 - cos a) / 2. */
TEST(a_low_polygon_model_gets_smooth_contact_shadows) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-50, -50, 0), gn_vec3(50, 50, 2), gn_grey(0));
    add_box(&mesh, gn_vec3(-4, -50, 2), gn_vec3(0, 50, 17), gn_grey(0));
    gn_model model = bake_quickly(&mesh, NULL, 256);
    twin lit = under_even_sky(&model, 0);
    for (int i = 0; i < 6; i++) {
        float away = 0.04f + 0.03f * (float)i;
        assert_near(twin_surface_shade(&lit, gn_vec3(away, 0, 1), gn_vec3(0, 0, -1)).x,
                    (1 + away / hypotf(away, 0.15f)) / 2, 0.025);
    }
    gn_model_free(&model);
}

TEST(colour_bleeds_from_model_to_model_to_desk_and_back) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-50, -50, 0), gn_vec3(-40, 50, 80), gn_vec3(0.9f, 0.05f, 0.05f));
    add_box(&mesh, gn_vec3(0, -20, 0), gn_vec3(50, 20, 30), gn_grey(0.5f));
    gn_model model = bake_quickly(&mesh, NULL, 128);
    twin on_black = under_even_sky(&model, 0), on_green = twin_of(&model, &light, gn_vec3(0, 0.8f, 0));
    vec3s facing_red = twin_surface_shade(&on_black, gn_vec3(-0.2f, 0, 0.2f), gn_vec3(1, 0, 0)),
          desk = twin_ground_ratio(&on_black, gn_vec2(-0.3f, 0.3f));
    assert_above(facing_red.x, 1.5 * facing_red.y);
    assert_above(desk.x, 1.2 * desk.y);
    vec3s far_side = twin_surface_shade(&on_green, gn_vec3(2, 0, 0.25f), gn_vec3(-1, 0, 0));
    assert_near(far_side.x, 0.5, 0.02);
    assert_near(far_side.y, 0.5 + 0.5 * 0.8, 0.06);
    gn_model_free(&model);
}

TEST(the_shadow_falls_away_from_the_light_in_both_bases) {
    gn_basis bases[] = {gn_basis_harmonics(6), cube_partitions()};
    for (int b = 0; b < GN_COUNT(bases); b++) {
        gn_mesh mesh = {0};
        add_box(&mesh, gn_vec3(-20, -40, 0), gn_vec3(20, 40, 100), gn_grey(0.1f));
        gn_model model = bake_quickly(&mesh, &bases[b], 64);
        make_light(&light, gn_grey(0.05f), gn_vec3(1, 0, 0.5f), gn_grey(10));
        twin lit = twin_of(&model, &light, gn_grey(0.3f));
        assert_below(twin_ground_ratio(&lit, gn_vec2(-0.4f, 0)).x, 0.35);
        assert_above(twin_ground_ratio(&lit, gn_vec2(0.4f, 0)).x, 0.9);
        gn_model_free(&model);
    }
}

TEST(a_single_sheet_is_lit_on_each_side_by_that_sides_light) {
    gn_mesh mesh = {0};
    add_quad(&mesh, (vec3s[]){{{0, -50, 0}}, {{0, 50, 0}}, {{0, 50, 100}}, {{0, -50, 100}}}, gn_grey(0.5f));
    gn_model model = bake_quickly(&mesh, NULL, 64);
    make_light(&light, gn_grey(0), gn_vec3(-1, 0, 1), gn_grey(10));
    twin lit = twin_of(&model, &light, gn_grey(0));
    assert_near(twin_surface_shade(&lit, gn_vec3(-1, 0.1f, 0.5f), gn_vec3(1, 0, 0)).x / lit.desk_shade.x, 1,
                0.12);
    assert_below(twin_surface_shade(&lit, gn_vec3(1, 0.1f, 0.5f), gn_vec3(-1, 0, 0)).x / lit.desk_shade.x,
                 0.1);
    gn_model_free(&model);
}

TEST(a_model_that_is_inside_out_is_turned_right) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(50, -50, 0), gn_vec3(-50, 50, 100), gn_grey(0.5f));
    gn_model model = bake_quickly(&mesh, NULL, 64);
    twin lit = under_even_sky(&model, 0);
    assert_near(twin_surface_shade(&lit, gn_vec3(0.1f, 0, 2), gn_vec3(0, 0, -1)).x, 1, 0.02);
    assert_int_equal(model.asset.mesh.triangle_count, 12);
    gn_model_free(&model);
}

TEST(light_passes_through_cut_out_holes) {
    for (int opaque = 0; opaque < 2; opaque++) {
        gn_mesh mesh = {0};
        gn_image texture;
        add_quad(&mesh, (vec3s[]){{{-50, -50, 10}}, {{50, -50, 10}}, {{50, 50, 10}}, {{-50, 50, 10}}},
                 gn_grey(0));
        assert_ok(gn_image_alloc(&texture, 1, 1, &error));
        memset(texture.pixels, 255 * opaque, 4);
        assert_ok(gn_mesh_add_texture(&mesh, &texture, &error));
        mesh.materials[0] = (gn_material){.texture = 0, .alpha_cutoff = 0.5f};
        gn_model model = bake_quickly(&mesh, NULL, 64);
        twin lit = under_even_sky(&model, 0);
        assert_near(twin_ground_ratio(&lit, gn_vec2(0, 0)).x, opaque ? 0.03 : 1, 0.02);
        gn_model_free(&model);
    }
}

/* A ramp that winds three times around overlaps itself seen from above. */
TEST(no_two_places_share_a_lightmap_texel) {
    gn_mesh mesh = {0};
    for (int i = 0; i < 72; i++) {
        vec3s corners[4];
        for (int c = 0; c < 4; c++) {
            float turns = (float)(i + (c >= 2)) / 24;
            corners[c] = glms_vec3_scale(gn_direction_at(0, turns), c == 1 || c == 2 ? 0.5f : 0.25f);
            corners[c].z = 0.2f * turns;
        }
        add_quad(&mesh, corners, gn_grey(1));
    }
    for (int v = 0; v < mesh.vertex_count; v++)
        mesh.vertices[v].normal = gn_vec3(0, 0, 1);
    gn_atlas atlas;
    assert_ok(gn_atlas_build(&mesh, 8000, &atlas, &error));
    gn_random random = {1};
    for (int i = 0; i < 20 * mesh.triangle_count; i++) {
        gn_vertex point = gn_mesh_interpolate(&mesh, i / 20, gn_sample_triangle(gn_random_point(&random)));
        int x = (int)(point.lightmap_uv.x * (float)atlas.width - 0.5f),
            y = (int)(point.lightmap_uv.y * (float)atlas.height - 0.5f);
        for (int corner = 0; corner < 4; corner++) {
            const gn_site *site = &atlas.sites[(y + corner / 2) * atlas.width + x + corner % 2];
            assert_int_not_equal(site->chart, 0);
            assert_near3(site->position, point.position, 0.035);
        }
    }
    free(atlas.sites);
    gn_mesh_free(&mesh);
}

static bool stop_halfway(void *last, float fraction) {
    assert_true(fraction >= *(float *)last);
    *(float *)last = fraction;
    return fraction < 0.5f;
}

TEST(progress_rises_and_can_cancel) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_grey(0), gn_grey(10), gn_grey(0.5f));
    float last = 0;
    assert_refused(gn_bake(&mesh, &(gn_bake_options){.paths = 16, .progress = {stop_halfway, &last}},
                           &(gn_model){0}, &error),
                   "cancelled");
    assert_above(last, 0.49);
}

TEST(a_model_under_the_desk_is_refused_with_the_remedy) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_grey(-10), gn_grey(-1), gn_grey(0.5f));
    assert_refused(gn_bake(&mesh, &(gn_bake_options){0}, &(gn_model){0}, &error), "\"stand\": true");
}

RUN_TESTS(cmocka_unit_test(the_white_furnace_is_even_in_both_bases),
          cmocka_unit_test(a_black_ball_shades_the_desk_by_its_form_factor),
          cmocka_unit_test(a_low_polygon_model_gets_smooth_contact_shadows),
          cmocka_unit_test(colour_bleeds_from_model_to_model_to_desk_and_back),
          cmocka_unit_test(the_shadow_falls_away_from_the_light_in_both_bases),
          cmocka_unit_test(a_single_sheet_is_lit_on_each_side_by_that_sides_light),
          cmocka_unit_test(a_model_that_is_inside_out_is_turned_right),
          cmocka_unit_test(light_passes_through_cut_out_holes),
          cmocka_unit_test(no_two_places_share_a_lightmap_texel),
          cmocka_unit_test(progress_rises_and_can_cancel),
          cmocka_unit_test(a_model_under_the_desk_is_refused_with_the_remedy))
