#include "core/math/harmonic_rotation.h"
#include "core/math/map.h"
#include "support/check.h"

static vec3s any_direction(gn_random *random) {
    return gn_sample_cone(gn_random_point(random), -1);
}

static float value_at(const gn_harmonics *harmonics, const float *coefficients, vec3s direction) {
    float values[GN_MAX_HARMONICS], sum = 0;
    gn_harmonics_eval(harmonics, direction, values);
    for (int k = 0; k < GN_MAX_HARMONICS; k++)
        sum += coefficients[k] * values[k];
    return sum;
}

TEST(both_rotations_carry_every_value_of_a_band_40_function_along) {
    static gn_zonal_sum zonal;
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, GN_MAX_BAND);
    gn_rotator *rotator = gn_rotator_create(GN_MAX_BAND, &error);
    gn_random random = {3};
    float original[GN_MAX_HARMONICS], by_angles[GN_MAX_HARMONICS], by_axes[GN_MAX_HARMONICS];
    for (int k = 0; k < GN_MAX_HARMONICS; k++)
        original[k] = gn_random_float(&random) - 0.5f;
    assert_ok(rotator && gn_zonal_sum_of(rotator, original, &zonal));
    for (int trial = 0; trial < 10; trial++) {
        vec3s pole = trial < 2 ? gn_vec3(0, 0, trial ? -1 : 1) : any_direction(&random);
        mat3s rotation =
            glms_mat3_mul(gn_frame_around(pole), gn_turn_about_z(360 * gn_random_float(&random)));
        gn_rotate_harmonics(rotator, rotation, memcpy(by_angles, original, sizeof original));
        gn_rotate_zonal_sum(rotator, rotation, &zonal, by_axes);
        for (int i = 0; i < 8; i++) { /* the values are about 3 */
            vec3s from = any_direction(&random), to = glms_mat3_mulv(rotation, from);
            assert_near(value_at(&harmonics, by_angles, to), value_at(&harmonics, original, from), 1e-3);
            assert_near(value_at(&harmonics, by_axes, to), value_at(&harmonics, original, from), 1e-3);
        }
    }
    gn_rotator_destroy(&rotator);
}

TEST(a_cap_visits_exactly_the_texels_within_its_angle) {
    gn_map map;
    gn_random random = {4};
    assert_ok(gn_map_alloc(&map, 46, 23, &error));
    for (int trial = 0; trial < 200; trial++) {
        vec3s axis = trial < 2 ? gn_vec3(0, 0, trial ? -1 : 1) : any_direction(&random);
        float radius_deg = 190 * powf(gn_random_float(&random), 2);
        memset(map.texels, 0, sizeof(vec3s[46 * 23]));
        for (gn_cap cap = gn_cap_around(&map, axis, glm_rad(radius_deg)); gn_cap_next(&cap);)
            *cap.texel = glms_vec3_add(*cap.texel, cap.direction);
        for (int row = 0; row < map.height; row++)
            for (int column = 0; column < map.width; column++) {
                vec3s direction = gn_map_direction(&map, (float)column + 0.5f, (float)row + 0.5f);
                float outside_deg = degrees_between(direction, axis) - radius_deg;
                if (fabsf(outside_deg) > 0.1f)
                    assert_near3(*gn_map_at(&map, column, row), outside_deg < 0 ? direction : gn_grey(0),
                                 1e-5);
            }
    }
    gn_map_free(&map);
}

static double integral_of(const gn_map *map) {
    double sum = 0;
    for (gn_cap cap = gn_cap_whole(map); gn_cap_next(&cap);)
        sum += cap.solid_angle * cap.texel->x;
    return sum;
}

TEST(resampling_to_any_size_keeps_the_integral_and_the_places) {
    static const int ROWS[] = {1, 7, 32, 50, 133};
    gn_map map, other;
    gn_random random = {5};
    assert_ok(gn_map_alloc(&map, 101, 50, &error));
    for (gn_cap cap = gn_cap_whole(&map); gn_cap_next(&cap);)
        *cap.texel = gn_vec3(gn_random_float(&random), cap.direction.y, 1);
    for (int i = 0; i < GN_COUNT(ROWS); i++) {
        assert_ok(gn_map_resampled(&map, ROWS[i], &other, &error));
        assert_near(integral_of(&other), integral_of(&map), 1e-4);
        for (int trial = 0; trial < 20; trial++) {
            vec3s direction = any_direction(&random), value = gn_map_sample(&other, direction);
            assert_near(value.z, 1, 1e-5);
            assert_near(value.y, direction.y, 0.03 + 2.0 / (ROWS[i] * ROWS[i]));
        }
        gn_map_free(&other);
    }
    gn_map_free(&map);
}

RUN_TESTS(cmocka_unit_test(both_rotations_carry_every_value_of_a_band_40_function_along),
          cmocka_unit_test(a_cap_visits_exactly_the_texels_within_its_angle),
          cmocka_unit_test(resampling_to_any_size_keeps_the_integral_and_the_places))
