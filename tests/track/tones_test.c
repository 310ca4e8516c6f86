#include "support/check.h"
#include "track/calibrate/tones.h"

enum { STEPS = 4 };

/* None of these belongs to the family of curves that is fitted. */
static float srgb(float light) {
    return light < 0.0031308f ? 12.92f * light : 1.055f * powf(light, 1 / 2.4f) - 0.055f;
}

static float rec709(float light) {
    return light < 0.018f ? 4.5f * light : 1.099f * powf(light, 0.45f) - 0.099f;
}

static float logarithmic(float light) {
    return log1pf(12 * light) / log1pf(12);
}

static float smooth_step(float light) {
    return glm_lerp(powf(light, 0.5f), glm_smoothstep(0, 1, powf(light, 0.5f)), 0.4f);
}

/* `response` is the share of each change of exposure that reaches the picture. */
static void bracket(float (*encode)(float light), float response, gn_bracket_step steps[STEPS]) {
    gn_random noise = {2};
    for (int step = 0; step < STEPS; step++) {
        gn_random scene = {1};
        steps[step].stops = (float)step - 2;
        for (int i = 0; i < GN_TONE_SAMPLES; i++) {
            const float light = 0.03f * exp2f(4.5f * gn_random_float(&scene) + response * steps[step].stops),
                        code = encode(fminf(light, 1)) + (gn_random_float(&noise) - 0.5f) / 128;
            steps[step].tones.codes[i] = code > 0.04f && code < 0.96f ? code : 0;
        }
    }
}

TEST(a_bracket_gives_the_light_of_each_code_under_curves_of_other_families) {
    float (*const CURVES[])(float light) = {srgb, rec709, logarithmic, smooth_step};
    for (int k = 0; k < GN_COUNT(CURVES); k++) {
        gn_bracket_step steps[STEPS];
        bracket(CURVES[k], 1, steps);
        const gn_curve_verdict verdict = gn_curve_from_bracket(steps, STEPS);
        require(verdict.curve.gamma > 0, "%s", verdict.why_not);
        const float white = gn_tone_curve_decode(verdict.curve, CURVES[k](0.6f));
        for (int stops = 1; stops <= 4; stops++)
            assert_near(
                log2f(white / gn_tone_curve_decode(verdict.curve, CURVES[k](0.6f / exp2f((float)stops)))),
                stops, 0.07);
    }
}

TEST(a_camera_that_ignores_the_exposure_or_a_scene_that_moves_gives_no_curve) {
    gn_bracket_step steps[STEPS];
    bracket(srgb, 0, steps);
    assert_near(gn_curve_from_bracket(steps, STEPS).curve.gamma, 0, 0);
    bracket(srgb, 1, steps);
    memmove(steps[2].tones.codes, steps[2].tones.codes + 1, (GN_TONE_SAMPLES - 1) * sizeof(float));
    assert_non_null(strstr(gn_curve_from_bracket(steps, STEPS).why_not, "moved"));
}

RUN_TESTS(cmocka_unit_test(a_bracket_gives_the_light_of_each_code_under_curves_of_other_families),
          cmocka_unit_test(a_camera_that_ignores_the_exposure_or_a_scene_that_moves_gives_no_curve))
