#include "support/check.h"
#include "support/twin.h"

static gn_light light;

TEST(the_map_follows_the_stated_convention) {
    assert_near3(gn_light_direction(7, 0), gn_vec3(0, 0, 1), 1e-6);
    assert_near3(gn_light_direction(GN_LIGHT_COLUMNS / 2.0f, GN_LIGHT_ROWS / 2.0f), gn_vec3(1, 0, 0), 1e-6);
    assert_near3(gn_light_direction(GN_LIGHT_COLUMNS / 4.0f, GN_LIGHT_ROWS / 2.0f), gn_vec3(0, 1, 0), 1e-6);
}

TEST(an_even_sky_is_one_harmonic_and_shades_the_desk_to_its_own_radiance) {
    vec3s sky = gn_vec3(1, 2, 3), coefficients[GN_MAX_BASIS];
    make_light(&light, sky, gn_vec3(0, 0, 1), gn_grey(0));
    assert_near3(gn_light_desk_shade(&light), sky, 1e-4);
    gn_basis basis = gn_basis_harmonics(6);
    gn_light_project(&light, &basis, 33, coefficients);
    assert_near3(coefficients[0], glms_vec3_scale(sky, sqrtf(4 * GLM_PIf)), 1e-3);
    for (int k = 1; k < basis.count; k++)
        assert_below(glms_vec3_norm(coefficients[k]) / glms_vec3_norm(coefficients[0]), 0.004);
}

TEST(turning_an_object_is_turning_the_light_the_other_way) {
    gn_basis basis = gn_basis_harmonics(6);
    static const float TURNS_DEG[] = {37, -100, 725};
    for (int i = 0; i < GN_COUNT(TURNS_DEG); i++) {
        vec3s toward = gn_vec3(1, 0.3f, 1), turned[GN_MAX_BASIS], expected[GN_MAX_BASIS];
        make_light(&light, gn_grey(0), toward, gn_grey(1));
        gn_light_project(&light, &basis, TURNS_DEG[i], turned);
        make_light(&light, gn_grey(0), glms_mat3_mulv(gn_turn_about_z(-TURNS_DEG[i]), toward), gn_grey(1));
        gn_light_project(&light, &basis, 0, expected);
        for (int k = 0; k < basis.count; k++)
            assert_near(turned[k].x, expected[k].x, 0.01);
    }
}

TEST(a_moved_light_has_its_lamp_and_its_bright_sky_in_the_same_real_places) {
    const vec3s lamp_mm = gn_vec3(200, 300, 400), bright = direction_at(100, 30);
    light = (gn_light){.lobes = {{.direction = gn_unit(lamp_mm),
                                  .rgb = gn_grey(1),
                                  .sharpness = 1e4f,
                                  .nearness_per_mm = 1 / glms_vec3_norm(lamp_mm)}},
                       .lobe_count = 1,
                       .lobes_apart = true};
    const gn_map map = gn_light_map(&light);
    gn_lobe_paint(&(gn_lobe){.direction = bright, .rgb = gn_grey(1), .sharpness = 30}, &map);
    gn_light_move(&light, gn_vec2(100, 50), 90);
    assert_near3(gn_lobe_position_mm(light.lobes), gn_vec3(250, -100, 400), 2);
    assert_below(degrees_between(gn_map_brightest(&map, map.height), direction_at(10, 30)), 4);
}

TEST(only_the_strongest_lobes_are_named_in_order) {
    light.lobe_count = 0;
    for (int i = 0; i < 41; i++)
        gn_light_insert_lobe(&light, (gn_lobe){.rgb = gn_grey((float)(i * 17 % 41))});
    assert_int_equal(light.lobe_count, GN_MAX_LOBES);
    for (int i = 0; i < GN_MAX_LOBES; i++)
        assert_near(light.lobes[i].rgb.x, 40 - i, 0);
}

TEST(a_folded_lobe_points_where_its_mirrored_samples_do) {
    for (int elevation_deg = 0; elevation_deg <= 90; elevation_deg += 10) {
        gn_lobe lobe = {.direction = direction_at(40, (float)elevation_deg),
                        .rgb = gn_grey(1),
                        .sharpness = gn_sharpness_of_spread(0.2f)};
        vec3s samples[GN_LOBE_SAMPLES], sum = gn_grey(0);
        gn_lobe_sample(&lobe, samples);
        for (int i = 0; i < GN_LOBE_SAMPLES; i++)
            sum = glms_vec3_add(sum, samples[i]);
        assert_below(degrees_between(gn_lobe_folded(lobe).direction, sum), 0.6);
    }
}

RUN_TESTS(cmocka_unit_test(a_folded_lobe_points_where_its_mirrored_samples_do),
          cmocka_unit_test(the_map_follows_the_stated_convention),
          cmocka_unit_test(an_even_sky_is_one_harmonic_and_shades_the_desk_to_its_own_radiance),
          cmocka_unit_test(turning_an_object_is_turning_the_light_the_other_way),
          cmocka_unit_test(a_moved_light_has_its_lamp_and_its_bright_sky_in_the_same_real_places),
          cmocka_unit_test(only_the_strongest_lobes_are_named_in_order))
