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

TEST(only_a_gamma_near_two_blends_as_squares) {
    for (int i = 0; i < GN_COUNT(GAMMAS); i++) {
        const gn_response response = gn_response_of_gamma(GAMMAS[i]);
        assert_int_equal(gn_response_blends_as_squares(&response), fabsf(GAMMAS[i] - 2) < 0.25f);
    }
}

TEST(a_given_gamma_comes_before_a_calibrated_one) {
    assert_near(gn_choose_gamma(1.5f, 2.5f), 1.5, 0);
    assert_near(gn_choose_gamma(0, 2.5f), 2.5, 0);
    assert_near(gn_choose_gamma(0, 0), GN_DEFAULT_GAMMA, 0);
}

RUN_TESTS(cmocka_unit_test(encoding_undoes_decoding_for_every_code),
          cmocka_unit_test(light_out_of_range_is_clipped),
          cmocka_unit_test(a_clip_limit_is_the_same_as_a_code_and_as_light),
          cmocka_unit_test(the_gain_weights_keep_their_stated_bounds),
          cmocka_unit_test(only_a_gamma_near_two_blends_as_squares),
          cmocka_unit_test(a_given_gamma_comes_before_a_calibrated_one))
