#include "support/check.h"

#include "camera/response.h"

static const float GAMMAS[] = {GN_MIN_GAMMA, 1.3f, 1.8f, GN_DEFAULT_GAMMA, GN_MAX_GAMMA};

TEST(encoding_undoes_decoding_for_every_code) {
    for (int i = 0; i < GN_COUNT(GAMMAS); i++) {
        const gn_response response = gn_response_of_gamma(GAMMAS[i]);
        for (unsigned code = 0; code < 256; code++) {
            assert_near(gn_response_decode(&response, code), pow(code / 255.0, GAMMAS[i]), 1e-6);
            assert_int_equal(gn_response_encode(&response, gn_response_decode(&response, code)), code);
        }
    }
}

TEST(light_out_of_range_is_clipped) {
    const gn_response response = gn_response_of_gamma(GN_DEFAULT_GAMMA);
    assert_int_equal(gn_response_encode(&response, 7), 255);
    assert_int_equal(gn_response_encode(&response, INFINITY), 255);
    assert_int_equal(gn_response_encode(&response, -1), 0);
    assert_int_equal(gn_response_encode(&response, NAN), 0);
}

TEST(a_clip_limit_is_the_same_as_a_code_and_as_light) {
    for (int i = 0; i < GN_COUNT(GAMMAS); i++) {
        const gn_response response = gn_response_of_gamma(GAMMAS[i]);
        int above = 255;
        for (gn_clip_test test = GN_CLIP_PIXEL; test <= GN_CLIP_PIXEL_NEAR_EDGE; test++) {
            const int code = gn_response_clip_code(&response, test);
            assert_below(code, above);
            assert_int_equal(gn_response_encode(&response, gn_response_clip_level(&response, test)), code);
            above = code;
        }
    }
}

static float worst_gain_error(float gamma) {
    const gn_response response = gn_response_of_gamma(gamma);
    float worst = 0;
    for (int step = 2; step <= 300; step++) {
        const float gain = (float)step / 100;
        const vec3s powers = gn_vec3(sqrtf(sqrtf(gain)), sqrtf(gain), gain);
        worst = fmaxf(
            worst, fabsf(glms_vec3_dot(gn_response_gain_weights(&response), powers) - powf(gain, 1 / gamma)));
    }
    return worst;
}

TEST(the_gain_weights_keep_their_stated_bounds) {
    assert_below(worst_gain_error(1), 1e-6);
    assert_below(worst_gain_error(2), 1e-6);
    assert_below(worst_gain_error(2.2f), 0.007);
    assert_below(worst_gain_error(1.3f), 0.04);
}

TEST(a_given_gamma_comes_before_a_calibrated_one) {
    const gn_tone_curve calibrated = {.gamma = 2.5f, .shoulder = 1};
    assert_true(gn_tone_curve_equal(gn_choose_curve(1.5f, calibrated), (gn_tone_curve){.gamma = 1.5f}));
    assert_true(gn_tone_curve_equal(gn_choose_curve(0, calibrated), calibrated));
    assert_near(gn_choose_curve(0, (gn_tone_curve){0}).gamma, 0, 0);
}

TEST(every_tone_curve_rises_from_black_to_white_and_has_its_inverse) {
    gn_random random = {1};
    for (int i = 0; i < 50; i++) {
        const vec2s u = gn_random_point(&random), v = gn_random_point(&random);
        const gn_tone_curve curve = {.gamma = glm_lerp(GN_MIN_GAMMA, GN_MAX_GAMMA, u.x),
                                     .toe = GN_MAX_TOE * u.y,
                                     .contrast = GN_MAX_CONTRAST * v.x,
                                     .shoulder = GN_MAX_SHOULDER * v.y};
        const gn_response response = gn_response_of_curve(curve);
        assert_near(gn_response_decode(&response, 0), 0, 1e-6);
        assert_near(gn_response_decode(&response, 255), 1, 1e-4);
        for (unsigned code = 1; code < 256; code++) {
            assert_above(gn_response_decode(&response, code), gn_response_decode(&response, code - 1));
            assert_int_equal(gn_response_encode(&response, gn_response_decode(&response, code)), code);
        }
    }
}

TEST(saturation_keeps_grey_and_multiplies_a_colour_s_distance_from_it) {
    const mat3s matrix = gn_saturation_matrix(1.3f);
    const vec3s colour = glms_mat3_mulv(matrix, gn_vec3(0.6f, 0.2f, 0.1f));
    assert_near3(glms_mat3_mulv(matrix, gn_grey(0.4f)), gn_grey(0.4f), 1e-6);
    assert_near(colour.x - colour.z, 1.3 * 0.5, 1e-6);
    assert_near(
        glms_vec3_dot(gn_vec3(0.2126f, 0.7152f, 0.0722f), glms_vec3_sub(colour, gn_vec3(0.6f, 0.2f, 0.1f))),
        0, 1e-6);
}

RUN_TESTS(cmocka_unit_test(every_tone_curve_rises_from_black_to_white_and_has_its_inverse),
          cmocka_unit_test(saturation_keeps_grey_and_multiplies_a_colour_s_distance_from_it),
          cmocka_unit_test(encoding_undoes_decoding_for_every_code),
          cmocka_unit_test(light_out_of_range_is_clipped),
          cmocka_unit_test(a_clip_limit_is_the_same_as_a_code_and_as_light),
          cmocka_unit_test(the_gain_weights_keep_their_stated_bounds),
          cmocka_unit_test(a_given_gamma_comes_before_a_calibrated_one))
