#include "core/math/map_filter.h"
#include "core/wavelet/globe.h"
#include "support/check.h"
#include "support/skies.h"

enum { LEVEL = 4, VERTICES = 2562 };

static vec3s *random_values(int count) {
    gn_random random = {3};
    vec3s *values = gn_alloc((size_t)count, sizeof *values, &error);
    require(values, "%s", error.message);
    for (int i = 0; i < 3 * count; i++)
        values[i / 3].raw[i % 3] = gn_random_float(&random);
    return values;
}

static double integral(const gn_wavelets *wavelets, const vec3s *values) {
    double sum = 0;
    for (int v = 0; v < wavelets->sphere.vertex_count; v++)
        sum += (double)wavelets->areas[v] * values[v].x;
    return sum;
}

TEST(level_8_covers_the_sphere_and_synthesis_inverts_analysis) {
    gn_wavelets wavelets;
    assert_ok(gn_wavelets_init(&wavelets, 8, GN_WAVELET_BUTTERFLY, &error));
    const gn_geodesic *sphere = &wavelets.sphere;
    assert_int_equal(sphere->vertex_count, 655362);
    vec3s *values = random_values(sphere->vertex_count), *original = random_values(sphere->vertex_count),
          weights;
    assert_near(integral(&wavelets, values), 2 * GLM_PI, 0.02);
    gn_wavelets_analyse(&wavelets, values);
    assert_near3(values[0], gn_grey(0.5f), 0.05);
    gn_wavelets_synthesise(&wavelets, values);
    for (int v = 0; v < sphere->vertex_count; v++)
        assert_near3(values[v], original[v], 1e-5);
    for (int i = 0; i < 1000; i++) {
        vec3s direction = i < 100 ? sphere->vertices[i] : gn_spiral_direction(i, 1000, -1), sum = gn_grey(0);
        const uint32_t *corners = sphere->faces[gn_geodesic_locate(sphere, direction, &weights)].corners;
        for (int c = 0; c < 3; c++)
            sum = gn_along(sum, sphere->vertices[corners[c]], weights.raw[c]);
        assert_near3(gn_unit(sum), direction, 1e-5);
    }
    free(values);
    free(original);
    gn_wavelets_free(&wavelets);
}

TEST(the_butterfly_predicts_a_smooth_function_far_better_than_the_linear_basis) {
    double sums[2] = {0};
    for (gn_wavelet_basis basis = 0; basis < 2; basis++) {
        static vec3s values[VERTICES];
        gn_wavelets wavelets;
        assert_ok(gn_wavelets_init(&wavelets, LEVEL, basis, &error));
        for (int v = 0; v < VERTICES; v++)
            values[v] = gn_vec3(powf(wavelets.sphere.vertices[v].x, 3), 1, 0);
        gn_wavelets_analyse(&wavelets, values);
        for (int v = gn_geodesic_vertices(LEVEL - 1); v < VERTICES; v++) {
            sums[basis] += fabsf(values[v].x);
            assert_near(values[v].y, 0, 1e-6);
        }
        gn_wavelets_free(&wavelets);
    }
    assert_below(sums[GN_WAVELET_BUTTERFLY], sums[GN_WAVELET_LINEAR] / 3);
}

TEST(any_betas_keep_the_integral_and_the_protected_vertices) {
    for (gn_wavelet_basis basis = 0; basis < 2; basis++) {
        static float betas[VERTICES];
        static bool flags[VERTICES];
        gn_wavelets wavelets;
        assert_ok(gn_wavelets_init(&wavelets, LEVEL, basis, &error));
        vec3s *values = random_values(VERTICES);
        for (int v = 0; v < VERTICES; v++) {
            betas[v] = 1.3f * values[v].y;
            flags[v] = v % 97 == 0;
        }
        gn_wavelets_reaching(&wavelets, flags);
        gn_wavelets_change(&wavelets, betas, flags, values);
        assert_near(integral(&wavelets, values), 0, 1e-5);
        int changed = 0;
        for (int v = 0; v < VERTICES; v++) {
            changed += values[v].x != 0;
            if (v % 97 == 0)
                assert_near3(values[v], gn_grey(0), 0);
        }
        assert_above(changed, 0.8 * VERTICES);
        free(values);
        gn_wavelets_free(&wavelets);
    }
}

static gn_map sunny_sky(void) {
    gn_map sky = room_sky(32);
    gn_random random = {1};
    for (gn_cap cap = gn_cap_whole(&sky); gn_cap_next(&cap);)
        *cap.texel = glms_vec3_scale(*cap.texel, 0.8f + 0.4f * gn_random_float(&random));
    *gn_map_at(&sky, 20, 8) = gn_grey(3000);
    return sky;
}

static gn_map edited(gn_map map, gn_globe_edit edit) {
    gn_globe *globe = gn_globe_create(&(gn_globe_options){.width = map.width, .height = map.height}, &error);
    assert_ok(globe && gn_globe_apply(globe, &edit, &map, NULL, &error));
    gn_globe_destroy(&globe);
    return map;
}

/* Between neighbours on the ground, in a range of columns. */
static float grain(const gn_map *map, int first, int end) {
    float sum = 0;
    for (int row = 19; row < 26; row++)
        for (int column = first; column < end - 1; column++)
            sum += glms_vec3_distance(*gn_map_at(map, column, row), *gn_map_at(map, column + 1, row));
    return sum;
}

TEST(light_keeps_its_energy_and_stays_positive_while_its_detail_follows_beta) {
    static const float BETAS[] = {1, 0.6f, 1.2f}, GRAINS[][2] = {{0.999f, 1.001f}, {0, 0.4f}, {1.6f, 4}};
    gn_map sky = sunny_sky();
    for (int i = 0; i < GN_COUNT(BETAS); i++) {
        gn_map result = edited(sunny_sky(), (gn_globe_edit){.beta = BETAS[i], .is_light = true});
        assert_near3(glms_vec3_div(gn_map_integral(&result), gn_map_integral(&sky)), gn_grey(1), 1e-4);
        assert_above(grain(&result, 40, 64), GRAINS[i][0] * grain(&sky, 40, 64));
        assert_below(grain(&result, 40, 64), GRAINS[i][1] * grain(&sky, 40, 64));
        for (gn_cap cap = gn_cap_whole(&result); gn_cap_next(&cap);)
            assert_above(glms_vec3_min(*cap.texel), BETAS[i] > 1 ? -1e-9 : 0.02);
        if (BETAS[i] == 1)
            assert_memory_equal(result.texels, sky.texels, sizeof(vec3s) * 64 * 32);
        gn_map_free(&result);
    }
    gn_map_free(&sky);
}

TEST(a_mask_keeps_texels_exact_and_a_strength_map_confines_the_change) {
    vec3s halves[8] = {gn_grey(1), gn_grey(1), gn_grey(1), gn_grey(1)};
    gn_map sky = sunny_sky(), left = {8, 1, halves},
           kept = edited(sunny_sky(), (gn_globe_edit){.beta = 0.5f, .keep = &left, .is_light = true}),
           varied = edited(room_sky(32), (gn_globe_edit){.beta = 0.5f, .strength = &left});
    for (int row = 0; row < 32; row++)
        assert_memory_equal(gn_map_at(&kept, 0, row), gn_map_at(&sky, 0, row), 32 * sizeof(vec3s));
    assert_below(grain(&kept, 40, 56), 0.4 * grain(&sky, 40, 56));
    float steps[2];
    for (int side = 0; side < 2; side++) /* across the horizon, where blue rises by 0.25 */
        steps[side] = gn_map_at(&varied, 18 + 26 * side, 15)->z - gn_map_at(&varied, 18 + 26 * side, 16)->z;
    assert_below(steps[0], 0.12);
    assert_near(steps[1], 0.25, 0.03);
    gn_map_free(&sky);
    gn_map_free(&kept);
    gn_map_free(&varied);
}

static gn_map relief(void) {
    gn_map map;
    gn_random random = {1};
    assert_ok(gn_map_alloc(&map, 128, 64, &error));
    for (gn_cap cap = gn_cap_whole(&map); gn_cap_next(&cap);) {
        float height = 3000 * cap.direction.x + 500 * sinf(9 * cap.direction.z);
        *cap.texel = gn_grey(height * (0.8f + 0.4f * gn_random_float(&random)));
    }
    return map;
}

TEST(smoothing_a_relief_can_spare_its_coast) {
    gn_map land = relief(), spared = edited(relief(), (gn_globe_edit){.beta = 0.5f, .coast = 20}),
           worn = edited(relief(), (gn_globe_edit){.beta = 0.5f});
    int moved[2] = {0};
    for (int i = 0; i < 128 * 64; i++) {
        moved[0] += land.texels[i].x * spared.texels[i].x < 0;
        moved[1] += land.texels[i].x * worn.texels[i].x < 0;
    }
    assert_int_equal(moved[0], 0);
    assert_above(moved[1], 100);
    assert_below(grain(&spared, 56, 72), 0.4 * grain(&land, 56, 72));
    gn_map_free(&land);
    gn_map_free(&spared);
    gn_map_free(&worn);
}

RUN_TESTS(cmocka_unit_test(level_8_covers_the_sphere_and_synthesis_inverts_analysis),
          cmocka_unit_test(the_butterfly_predicts_a_smooth_function_far_better_than_the_linear_basis),
          cmocka_unit_test(any_betas_keep_the_integral_and_the_protected_vertices),
          cmocka_unit_test(light_keeps_its_energy_and_stays_positive_while_its_detail_follows_beta),
          cmocka_unit_test(a_mask_keeps_texels_exact_and_a_strength_map_confines_the_change),
          cmocka_unit_test(smoothing_a_relief_can_spare_its_coast))
