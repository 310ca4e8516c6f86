#include "light/environment.h"
#include "light/key_lights.h"
#include "support/check.h"
#include "support/twin.h"

static gn_light light, other;

static gn_lobe lamp(float azimuth_deg, float elevation_deg, float power, float spread_deg) {
    return (gn_lobe){.direction = direction_at(azimuth_deg, elevation_deg),
                     .rgb = gn_vec3(power, power, power / 2),
                     .sharpness = gn_sharpness_of_spread(glm_rad(spread_deg))};
}

static void light_with(gn_light *made, float sky, const gn_lobe *lamps, int count) {
    make_light(made, gn_grey(sky), gn_vec3(0, 0, 1), gn_grey(0));
    made->lobes_apart = true;
    for (int i = 0; i < count; i++)
        gn_light_insert_lobe(made, lamps[i]);
}

TEST(a_lobe_gives_the_same_light_painted_as_apart) {
    const gn_lobe lamps[] = {lamp(30, 50, 2, 4), lamp(180, 88, 1, 6), lamp(-70, 9, 3, 12)};
    gn_basis basis = gn_basis_harmonics(6);
    for (int i = 0; i < GN_COUNT(lamps); i++) {
        gn_map fine;
        light_with(&light, 0, &lamps[i], 1);
        assert_ok(gn_map_alloc(&fine, 512, 256, &error));
        gn_light_paint(&light, &fine);
        light_with(&other, 0, NULL, 0);
        gn_map coarse = gn_light_map(&other);
        gn_map_resample(&fine, &coarse);
        gn_map_free(&fine);
        assert_near3(gn_light_desk_shade(&other), gn_light_desk_shade(&light), 0.015 * lamps[i].rgb.x);
        vec3s apart[GN_MAX_BASIS], painted[GN_MAX_BASIS], rest[GN_MAX_BASIS];
        gn_light_project_both(&light, 1, &basis, 40, apart, rest);
        gn_light_project(&other, &basis, 40, painted);
        for (int k = 0; k < basis.count; k++) {
            assert_near(apart[k].x, painted[k].x, 0.12 * apart[0].x); /* the map's cells are 6 degrees wide */
            assert_near(rest[k].x, 0, 0);
        }
    }
}

TEST(a_light_comes_back_from_its_file) {
    const gn_lobe lamps[] = {lamp(179.5f, 40, 2, 0.5f), lamp(20, 25, 1, 4), lamp(-90, 86, 0.5f, 2)};
    light_with(&light, 0.2f, lamps, GN_COUNT(lamps));
    assert_ok(gn_light_write("sky.exr", &light, &error) && gn_light_read("sky.exr", &other, &error));
    assert_near3(gn_light_desk_shade(&other), gn_light_desk_shade(&light), 0.004);
    for (int i = 0; i < GN_COUNT(lamps); i++) {
        assert_below(degrees_between(other.lobes[i].direction, lamps[i].direction), 0.15);
        assert_near3(other.lobes[i].rgb, lamps[i].rgb, 0.2 * lamps[i].rgb.x);
        assert_near(gn_lobe_spread_rad(&other.lobes[i]) / gn_lobe_spread_rad(&lamps[i]), 1, 0.2);
    }
    light_with(&light, 0.3f, NULL, 0);
    assert_ok(gn_light_write("sky.exr", &light, &error) && gn_light_read("sky.exr", &other, &error));
    assert_int_equal(other.lobe_count, 0);
    light_with(&light, 0, NULL, 0);
    assert_ok(gn_light_write("sky.exr", &light, &error));
    assert_refused(gn_light_read("sky.exr", &other, &error), "sky.exr: the upper half of the map is black");
}

TEST(a_sky_takes_the_camera_s_white_balance_but_keeps_a_strong_colour) {
    make_light(&light, gn_vec3(10, 12, 14), gn_vec3(0, 0, 1), gn_grey(0));
    gn_light_scale(&light, gn_light_exposure(&light, gn_grey(0.6f)));
    assert_near3(gn_light_desk_shade(&light), gn_grey(0.6f), 1e-4);
    make_light(&light, gn_vec3(10, 1, 0), gn_vec3(0, 0, 1), gn_grey(0));
    gn_light_scale(&light, gn_light_exposure(&light, gn_grey(0.6f)));
    assert_above(gn_light_desk_shade(&light).x, 3 * gn_light_desk_shade(&light).y);
    assert_near(gn_light_desk_shade(&light).z, 0, 0);
}

TEST(blending_glides_a_near_lobe_and_fades_a_far_one) {
    light_with(&light, 0.2f, (gn_lobe[]){lamp(0, 45, 2, 1), lamp(100, 45, 1, 1)}, 2);
    light_with(&other, 0.4f, (gn_lobe[]){lamp(0, 47, 2, 1), lamp(200, 45, 1, 1)}, 2);
    vec3s expected = glms_vec3_lerp(gn_light_desk_shade(&light), gn_light_desk_shade(&other), 0.25f);
    gn_light_blend(&light, &other, 0.25f);
    assert_near3(gn_light_desk_shade(&light), expected, 1e-3);
    assert_int_equal(light.lobe_count, 3);
    assert_below(degrees_between(light.lobes[0].direction, direction_at(0, 45.5f)), 0.01);
    assert_near(light.lobes[1].rgb.x, 0.75, 1e-6);
    for (int i = 0; i < 40; i++)
        gn_light_blend(&light, &other, 0.25f);
    assert_int_equal(light.lobe_count, 2);
}

TEST(key_lights_keep_their_slots_and_aims_through_noise) {
    gn_lobe lamps[] = {lamp(0, 45, 1, 1), lamp(70, 45, 0.99f, 1), lamp(140, 45, 0.7f, 1),
                       lamp(210, 45, 0.5f, 1), lamp(280, 45, 0.49f, 1)};
    gn_key_lights keys = {0};
    light_with(&light, 0.2f, lamps, GN_COUNT(lamps));
    gn_key_lights_follow(&keys, &light);
    assert_int_equal(keys.lobes, 0xf);
    assert_near3(
        gn_key_lights_remainder(keys.keys),
        glms_vec3_div(glms_vec3_adds(gn_lobe_desk_shade(&lamps[4]), 0.2f), gn_light_desk_shade(&light)),
        1e-3);

    const gn_key_lights before = keys;
    lamps[1] = lamp(70.05f, 45, 1.02f, 1);
    lamps[4] = lamp(280, 45, 0.53f, 1);
    light_with(&light, 0.2f, lamps, GN_COUNT(lamps));
    gn_key_lights_follow(&keys, &light);
    assert_false(keys.reassigned);
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        assert_int_equal(keys.keys[slot].aim, before.keys[slot].aim);

    lamps[0] = lamp(2, 45, 1, 1);
    light_with(&light, 0.2f, lamps, GN_COUNT(lamps));
    gn_key_lights_follow(&keys, &light);
    assert_near3(keys.keys[0].direction, lamps[0].direction, 0);
    light.lobes_apart = false;
    gn_key_lights_follow(&keys, &light);
    assert_true(keys.reassigned && !keys.lobes);
}

RUN_TESTS(cmocka_unit_test(a_lobe_gives_the_same_light_painted_as_apart),
          cmocka_unit_test(a_light_comes_back_from_its_file),
          cmocka_unit_test(a_sky_takes_the_camera_s_white_balance_but_keeps_a_strong_colour),
          cmocka_unit_test(blending_glides_a_near_lobe_and_fades_a_far_one),
          cmocka_unit_test(key_lights_keep_their_slots_and_aims_through_noise))
