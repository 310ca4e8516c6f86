#include "support/bench.h"

TEST(a_white_model_vanishes_in_the_white_furnace) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-40, -40, 30), gn_vec3(40, 40, 36), gn_grey(1));
    add_box(&mesh, gn_vec3(-40, 34, 0), gn_vec3(40, 40, 30), gn_grey(1));
    add_ball(&mesh, gn_vec3(0, 0, 52), 16, 10, gn_grey(1));
    start(&mesh, gn_vec2(110, 0), 0);
    draw();
    double sum = 0, squares = 0;
    for (int y = 60; y < 260; y++)
        for (int x = 400; x < 600; x++) {
            assert_near(change_at(x, y), 0, 12); /* where coarse texels straddle the thin wall */
            sum += change_at(x, y);
            squares += change_at(x, y) * change_at(x, y);
        }
    assert_near(sum / (200 * 200), 0, 0.3);
    assert_below(sqrt(squares / (200 * 200)), 1);

    bench.instance.desk_albedo = gn_grey(0); /* and it is really there */
    draw();
    assert_below(radiance_at(gn_vec3(110, -40, 33)).x, 0.3);
    finish();
}

TEST(the_shaders_agree_with_their_cpu_twin) {
    gn_mesh mesh = {0};
    vec3s albedo = gn_vec3(0.8f, 0.4f, 0.2f);
    add_box(&mesh, gn_vec3(-30, -30, 0), gn_vec3(30, 30, 60), albedo);
    start(&mesh, gn_vec2(100, 20), 0);
    make_light(&bench.light, gn_vec3(0.1f, 0.2f, 0.3f), gn_vec3(1, -1, 1.5f), gn_vec3(2, 1.5f, 1));
    bench.instance.desk_albedo = gn_vec3(0.2f, 0.7f, 0.4f);
    draw();
    twin lit = twin_of(&bench.model, &bench.light, bench.instance.desk_albedo);
    for (int i = 0; i < 5; i++) {
        float t = 0.15f * (float)i;
        vec3s front = gn_vec3(t - 0.3f, -0.5f, 0.2f + t), top = gn_vec3(t - 0.3f, 0.3f - t, 1),
              desk = gn_vec3(2 * t - 0.9f, -0.65f - t / 2, 0), at = gn_vec3(100, 20, 0);
        assert_near3(
            radiance_at(gn_along(at, front, 60)),
            glms_vec3_mul(albedo, twin_surface_shade(&lit, gn_vec3(front.x, -2, front.z), gn_vec3(0, 1, 0))),
            0.01);
        assert_near3(
            radiance_at(gn_along(at, top, 60)),
            glms_vec3_mul(albedo, twin_surface_shade(&lit, gn_vec3(top.x, top.y, 2), gn_vec3(0, 0, -1))),
            0.01);
        assert_near3(radiance_at(gn_along(at, desk, 60)),
                     glms_vec3_scale(twin_ground_ratio(&lit, gn_xy(desk)), 0.5f), 0.015);
    }
    finish();
}

TEST(the_patch_has_no_edge_and_beyond_it_no_pixel_changes) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-12, -12, 0), gn_vec3(12, 12, 24), gn_grey(0));
    start(&mesh, gn_vec2(-130, -40), -0.1f);
    make_light(&bench.light, gn_grey(0.01f), gn_vec3(-1, 0, 0.35f), gn_grey(5));
    bench.job.real.board_from_occluder.translation_mm.y = 1000;
    draw();
    assert_below(radiance_at(gn_vec3(-110, -40, 0)).x, 0.3);
    for (int x = 200; x < 639; x++)
        for (int y = 0; y < 359; y++)
            if (change_at(x, y) == 0)
                assert_near(change_at(x - 1, y + 1), 0, 1);

    gn_random random = {1};
    for (int i = 0; i < bench.frame.stride * bench.frame.height; i++)
        bench.frame.pixels[i] = (uint8_t)(gn_random_bits(&random) | (i % 4 == 3 ? 255 : 0));
    draw();
    for (int y = 0; y < 360; y++)
        assert_memory_equal(gn_image_at(&bench.composite, 330, y), gn_image_at(&bench.frame, 330, y),
                            sizeof(uint32_t[310]));
    finish();
}

TEST(the_real_probe_hides_what_is_behind_it_and_takes_no_shadow) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-60, -10, 0), gn_vec3(60, 10, 60), gn_grey(0));
    start(&mesh, gn_vec2(0, 45), 0);
    draw();
    assert_near(radiance_at(gn_vec3(0, 0, 45)).x, bench.response.linear[encode_linear(0.5f)], 1e-6);
    assert_near(radiance_at(gn_vec3(0, -10, 2)).x, bench.response.linear[encode_linear(0.5f)], 1e-6);
    assert_below(radiance_at(gn_vec3(22, -5, 0)).x, 0.47);
    assert_near(radiance_at(gn_vec3(45, 35, 30)).x, 0, 1e-6);
    bench.instance.placement.centre_mm.y = -40; /* in front, it hides the probe */
    draw();
    assert_near(radiance_at(gn_vec3(0, 0, 5)).x, 0, 1e-6);
    finish();
}

/* A black card in the air. The light that each pixel loses measures its coverage. */
TEST(outlines_are_anti_aliased_and_follow_the_lens) {
    for (int distorted = 0; distorted < 2; distorted++) {
        gn_mesh mesh = {0};
        add_quad(&mesh, (vec3s[]){{{-150, -20, 90}}, {{150, -10, 90}}, {{150, 20, 90}}, {{-150, 20, 90}}},
                 gn_grey(0));
        start(&mesh, gn_vec2(0, 0), distorted ? -0.3f : 0);
        make_light(&bench.light, gn_grey(0), gn_vec3(0, 1, 0.3f),
                   gn_grey(1)); /* its shadow falls elsewhere */
        bench.job.real.board_from_occluder.translation_mm.y = 1000;
        draw();
        int partial = 0;
        float bias = 0;
        for (int i = 0; i < 56; i++) {
            float t = 0.04f + (float)i / 60;
            vec2s edge;
            assert_true(gn_view_project(
                &bench.job.view, glms_vec3_lerp(gn_vec3(-150, -20, 90), gn_vec3(150, -10, 90), t), &edge));
            int x = (int)lroundf(edge.x), top = (int)edge.y - 3;
            float found = (float)top - 0.5f,
                  behind = bench.response.linear[gn_image_at(&bench.composite, x, top + 8)[1]];
            for (int y = top; y < top + 8; y++) {
                float coverage = 1 - bench.response.linear[gn_image_at(&bench.composite, x, y)[1]] / behind;
                found += coverage;
                partial += coverage > 0.1f && coverage < 0.9f;
            }
            assert_near(found, edge.y, 0.3);
            bias += (found - edge.y) / 56;
        }
        assert_near(bias, 0, 0.08);
        assert_above(partial, 28);
        finish();
    }
}

TEST(the_shadow_follows_the_lens_too) {
    vec3s found[2];
    for (int distorted = 0; distorted < 2; distorted++) {
        gn_mesh mesh = {0};
        add_box(&mesh, gn_vec3(-20, -20, 0), gn_vec3(20, 20, 20), gn_grey(0));
        start(&mesh, gn_vec2(160, -30), distorted ? -0.3f : 0);
        draw();
        found[distorted] = radiance_at(gn_vec3(134, -50, 0));
        finish();
    }
    assert_below(found[0].x, 0.45);
    assert_near3(found[0], found[1], 0.01);
}

TEST(turning_an_object_leaves_the_light_where_it_is) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 0, 30), 30, 20, gn_grey(0.8f));
    start(&mesh, gn_vec2(100, 0), 0);
    make_light(&bench.light, gn_grey(0.05f), gn_vec3(1, 0, 1), gn_grey(4));
    bench.instance.desk_albedo = gn_grey(0.2f);
    const vec3s SPOTS_MM[] = {{{118, -17, 47}}, {{82, -17, 47}}, {{62, -8, 0}}, {{140, -8, 0}}};
    vec3s unturned[GN_COUNT(SPOTS_MM)];
    for (int turn_deg = 0; turn_deg < 360; turn_deg += 77) {
        bench.instance.placement.turn_deg = (float)turn_deg;
        draw();
        for (int i = 0; i < GN_COUNT(SPOTS_MM); i++) {
            unturned[i] = turn_deg ? unturned[i] : radiance_at(SPOTS_MM[i]);
            assert_near(radiance_at(SPOTS_MM[i]).x, unturned[i].x, 0.03);
        }
    }
    assert_above(unturned[0].x, 3 * unturned[1].x);
    assert_above(unturned[3].x, 2 * unturned[2].x);
    finish();
}

TEST(objects_follow_the_exposure_and_fade) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-30, -30, 0), gn_vec3(30, 30, 30), gn_grey(0.4f));
    start(&mesh, gn_vec2(100, 0), 0);
    vec3s top_mm = gn_vec3(100, -20, 30);
    draw();
    assert_near(radiance_at(top_mm).x, 0.2, 0.005);
    make_light(&bench.light, gn_grey(0.25f), gn_vec3(0, 0, 1), gn_grey(0));
    paint_frame(0);
    draw();
    assert_near(radiance_at(top_mm).x, 0.1, 0.003);
    bench.job.opacity = 0.5f;
    draw();
    assert_near(radiance_at(top_mm).x, 0.05, 0.002);
    bench.job.opacity = 0;
    draw();
    assert_near(radiance_at(top_mm).x, 0, 0);
    finish();
}

TEST(textures_are_upright_decoded_and_cut_out) {
    gn_mesh mesh = {0};
    gn_image texture;
    add_quad(&mesh, (vec3s[]){{{-40, -40, 1}}, {{40, -40, 1}}, {{40, 40, 1}}, {{-40, 40, 1}}}, gn_grey(1));
    assert_ok(gn_image_alloc(&texture, 1, 2, &error));
    memcpy(gn_image_at(&texture, 0, 0), "\0\x80\xff\xff", 4);
    memset(gn_image_at(&texture, 0, 1), 0, 4);
    assert_ok(gn_mesh_add_texture(&mesh, &texture, &error));
    mesh.materials[0] = (gn_material){
        .albedo = gn_grey(1), .texture = 0, .wrap = {GN_WRAP_CLAMP, GN_WRAP_CLAMP}, .alpha_cutoff = 0.5f};
    start(&mesh, gn_vec2(100, 0), 0);
    draw();
    assert_near3(radiance_at(gn_vec3(100, 30, 1)), gn_vec3(0.5f, 0.108f, 0), 0.01);
    assert_near3(radiance_at(gn_vec3(100, -30, 1)), gn_grey(0.5f), 0.02);
    finish();
}

TEST(several_objects_hide_one_another_by_depth_in_any_order) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-20, -20, 0), gn_vec3(20, 20, 40), gn_grey(0.5f));
    start(&mesh, gn_vec2(0, 0), -0.1f);
    const gn_instance near = {.model = &bench.model,
                              .id = 1,
                              .placement = {.centre_mm = gn_vec2(100, -20), .turn_deg = 0, .size_mm = 40},
                              .desk_albedo = gn_vec3(1, 0, 0)};
    const gn_instance far = {.model = &bench.model,
                             .id = 2,
                             .placement = {.centre_mm = gn_vec2(105, 30), .turn_deg = 0, .size_mm = 40},
                             .desk_albedo = gn_vec3(0, 0, 1)};
    const gn_instance apart = {.model = &bench.model,
                               .id = 3,
                               .placement = {.centre_mm = gn_vec2(-120, 0), .turn_deg = 0, .size_mm = 40},
                               .desk_albedo = gn_vec3(0, 1, 0)};
    const gn_instance orders[2][3] = {{near, apart, far}, {apart, far, near}};
    for (int i = 0; i < 2; i++) {
        bench.job.instances = orders[i];
        bench.job.instance_count = 3;
        bench.job.settings.objects_are_apart = true;
        draw();
        assert_near3(radiance_at(gn_vec3(100, -8, 40)), gn_grey(0.25f),
                     0.01); /* the near top, not the far side */
        vec3s far_side = radiance_at(gn_vec3(105, 10, 34)), lone_side = radiance_at(gn_vec3(-120, -20, 25));
        assert_above(far_side.z, 1.4 * far_side.x);
        assert_above(lone_side.y, 1.4 * lone_side.x);
    }
    finish();
}

TEST(objects_out_of_view_or_around_the_camera_are_harmless) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-30, -30, 0), gn_vec3(30, 30, 30), gn_grey(0));
    start(&mesh, gn_vec2(0, -3000), -0.2f);
    draw();
    assert_int_equal(change_at(320, 180), 0);
    bench.instance.placement = (gn_placement){.centre_mm = gn_vec2(0, -300), .turn_deg = 0, .size_mm = 500};
    draw();
    assert_int_equal(gn_image_at(&bench.composite, 320, 350)[1], 0);
    finish();
}

RUN_TESTS(cmocka_unit_test(a_white_model_vanishes_in_the_white_furnace),
          cmocka_unit_test(the_shaders_agree_with_their_cpu_twin),
          cmocka_unit_test(the_patch_has_no_edge_and_beyond_it_no_pixel_changes),
          cmocka_unit_test(the_real_probe_hides_what_is_behind_it_and_takes_no_shadow),
          cmocka_unit_test(outlines_are_anti_aliased_and_follow_the_lens),
          cmocka_unit_test(the_shadow_follows_the_lens_too),
          cmocka_unit_test(turning_an_object_leaves_the_light_where_it_is),
          cmocka_unit_test(objects_follow_the_exposure_and_fade),
          cmocka_unit_test(textures_are_upright_decoded_and_cut_out),
          cmocka_unit_test(several_objects_hide_one_another_by_depth_in_any_order),
          cmocka_unit_test(objects_out_of_view_or_around_the_camera_are_harmless))
