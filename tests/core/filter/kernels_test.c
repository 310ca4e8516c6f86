#include "core/math/lasso.h"
#include "render/gl/image_ifd.h"
#include "support/check.h"
#include "support/pictures.h"

static gn_terms terms;

static void decompose(gn_map kernel, int count) {
    assert_ok(gn_decompose(&kernel, count, (gn_progress){0}, &terms, NULL, &error));
    assert_in_range(terms.count, 1, count);
    gn_map_free(&kernel);
}

/* Of the terms against a kernel, at scattered pixels, the border's among them. Frees the kernel. */
static float error_against(gn_map kernel, int width, int height) {
    enum { PIXELS = 60 };
    gn_map picture = patchwork(width, height, 9), result;
    assert_ok(gn_convolve(&picture, &terms, (gn_progress){0}, &result, &error));
    float squares = 0;
    for (uint32_t i = 0; i < PIXELS; i++) {
        int x = (int)(gn_sobol(i, 0, 0).x * (float)width), y = (int)(gn_sobol(i, 0, 0).y * (float)height);
        squares += glms_vec3_distance2(*gn_map_at(&result, x, y), correlated_at(&picture, &kernel, x, y));
    }
    gn_map_free(&picture);
    gn_map_free(&result);
    gn_map_free(&kernel);
    return sqrtf(squares / (3 * PIXELS));
}

TEST(the_lasso_meets_its_optimality_conditions) {
    enum { COUNT = 24 };
    float gram[COUNT * COUNT], right[COUNT];
    for (uint64_t seed = 0; seed < 5; seed++) {
        float weights[COUNT] = {0};
        for (int i = 0; i < COUNT * COUNT; i++)
            gram[i] = powf(0.6f, (float)abs(i / COUNT - i % COUNT));
        for (int i = 0; i < COUNT; i++)
            right[i] = normal_deviate(seed, i);
        assert_ok(gn_lasso_solve(&(gn_lasso){COUNT, gram, right, 0.8f}, 2000, weights, &error));
        int zeros = 0;
        for (int i = 0; i < COUNT; i++) {
            float pull = right[i];
            for (int j = 0; j < COUNT; j++)
                pull -= gram[i * COUNT + j] * weights[j];
            zeros += weights[i] == 0;
            assert_near(pull, weights[i] == 0 ? 0 : copysign(0.8, weights[i]), weights[i] == 0 ? 0.81 : 0.01);
        }
        assert_in_range(zeros, 4, COUNT - 4);
    }
}

TEST(pruning_drops_the_least_useful_and_keeps_the_sum) {
    double gram[] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, weights[3];
    assert_ok(gn_prune_least_squares(3, gram, (double[]){3, 0.2, -1}, 2, 2.2, weights, &error));
    assert_near(weights[0], 3.1, 1e-3);
    assert_near(weights[1], 0, 0);
    assert_near(weights[2], -0.9, 1e-3);
}

TEST(two_hundred_terms_match_direct_convolution_at_any_size) {
    for (int spread = 3; spread < 40; spread *= 3) {
        decompose(long_gaussian(8 * spread + 1, (float)spread, (float)spread / 4, 30), 200);
        float off =
            error_against(long_gaussian(8 * spread + 1, (float)spread, (float)spread / 4, 30), 70, 50);
        assert_below(off, 0.001);
    }
}

TEST(more_terms_fit_better) {
    float before = 1;
    for (int count = 1; count < 30; count *= 5) {
        decompose(long_gaussian(49, 6, 1.5f, 70), count);
        float off = error_against(long_gaussian(49, 6, 1.5f, 70), 60, 40);
        assert_below(off, before / 2);
        before = off;
    }
}

TEST(small_kernels_of_any_sign_and_shape_are_exact_and_not_flipped) {
    for (int seed = 0; seed < 12; seed++) {
        gn_map kernels[2];
        for (int copy = 0; copy < 2; copy++) {
            kernels[copy] = flat_map(1 + seed % 4, 1 + seed / 2, 0);
            for (int i = 0; i < kernels[copy].width * kernels[copy].height; i++)
                kernels[copy].texels[i] = gn_grey(normal_deviate((uint64_t)seed, i));
        }
        decompose(kernels[0], 200);
        float off = error_against(kernels[1], 1 + 3 * seed, 20 - seed);
        assert_below(off, 1e-4);
    }
}

TEST(terms_turn_anticlockwise_and_scale) {
    decompose(long_gaussian(49, 6, 1.5f, 0), 60);
    gn_terms_pose(&terms, gn_kernel_pose_of(35, 1.7f));
    float off = error_against(long_gaussian(83, 6 * 1.7f, 1.5f * 1.7f, 35), 60, 50),
          if_clockwise = error_against(long_gaussian(83, 6 * 1.7f, 1.5f * 1.7f, -35), 60, 50);
    assert_below(off, 0.001);
    assert_above(if_clockwise, 0.02);
}

static gn_map swirl(int width, int height) {
    gn_map poses = flat_map(width, height, 0);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            *gn_map_at(&poses, x, y) = gn_vec3(5 * (float)x, 0.8f + (float)y / (float)height, 0);
    return poses;
}

TEST(a_varying_kernel_matches_brute_force) {
    gn_map picture = patchwork(64, 48, 9), poses = swirl(64, 48), result;
    decompose(long_gaussian(49, 6, 1.5f, 0), 60);
    assert_ok(gn_convolve_varying(&picture, &terms, &poses, (gn_progress){0}, &result, &error));
    for (int i = 0; i < 64 * 48; i += 157) {
        const vec3s pose = poses.texels[i];
        gn_map kernel = long_gaussian(87, 6 * pose.y, 1.5f * pose.y, pose.x);
        assert_near3(result.texels[i], correlated_at(&picture, &kernel, i % 64, i / 64), 0.005);
        gn_map_free(&kernel);
    }
    gn_map_free(&picture);
    gn_map_free(&poses);
    gn_map_free(&result);
}

TEST(the_shaders_give_what_the_processor_does) {
    gn_headless_context *context = gn_headless_context_create(&error);
    assert_ok(context);
    gn_map picture = patchwork(61, 43, 9), poses = swirl(61, 43);
    decompose(long_gaussian(81, 10, 2, 20), 40);
    for (int varies = 0; varies < 2; varies++) {
        gn_map drawn, twin;
        assert_ok(gn_convolve_in_gl(&picture, &terms, varies ? &poses : NULL, &drawn, &error));
        assert_ok(varies ? gn_convolve_varying(&picture, &terms, &poses, (gn_progress){0}, &twin, &error)
                         : gn_convolve(&picture, &terms, (gn_progress){0}, &twin, &error));
        assert_below(rms_between(&drawn, &twin), 5e-4);
        assert_above(rms_between(&drawn, &picture), 0.05);
        gn_map_free(&drawn);
        gn_map_free(&twin);
    }
    gn_map_free(&picture);
    gn_map_free(&poses);
    gn_headless_context_destroy(&context);
}

TEST(a_cameras_terms_spread_a_point_by_their_covariance) {
    const gn_blur blurs[] = {{0.4f, 0, 0.4f}, {3, 0, 3}, {9, 4, 3}, {1, -2, 30}};
    gn_map point = flat_map(81, 81, 0);
    *gn_map_at(&point, 40, 40) = gn_grey(1);
    for (const gn_blur *blur = blurs; blur < blurs + GN_COUNT(blurs); blur++) {
        gn_map spread;
        gn_terms_of_blur(*blur, &terms);
        assert_ok(gn_convolve(&point, &terms, (gn_progress){0}, &spread, &error));
        gn_blur found = {0};
        for (int y = -40; y <= 40; y++)
            for (int x = -40; x <= 40; x++)
                found = gn_blur_plus(found, (gn_blur){(float)(x * x), (float)(x * y), (float)(y * y)},
                                     gn_map_at(&spread, 40 + x, 40 + y)->x);
        assert_near3(gn_vec3(found.xx, found.xy, found.yy), gn_vec3(blur->xx, blur->xy, blur->yy),
                     0.04 * (blur->xx + blur->yy));
        gn_map_free(&spread);
    }
    gn_map_free(&point);
    gn_terms_of_blur((gn_blur){0}, &terms);
    assert_true(gn_terms_are_identity(&terms));
}

RUN_TESTS(cmocka_unit_test(the_lasso_meets_its_optimality_conditions),
          cmocka_unit_test(pruning_drops_the_least_useful_and_keeps_the_sum),
          cmocka_unit_test(two_hundred_terms_match_direct_convolution_at_any_size),
          cmocka_unit_test(more_terms_fit_better),
          cmocka_unit_test(small_kernels_of_any_sign_and_shape_are_exact_and_not_flipped),
          cmocka_unit_test(terms_turn_anticlockwise_and_scale),
          cmocka_unit_test(a_varying_kernel_matches_brute_force),
          cmocka_unit_test(the_shaders_give_what_the_processor_does),
          cmocka_unit_test(a_cameras_terms_spread_a_point_by_their_covariance))
