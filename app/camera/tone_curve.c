#include "camera/tone_curve.h"

#include <math.h>

static float saturated(float value) {
    return fminf(fmaxf(value, 0), 1);
}

float gn_tone_curve_encode(gn_tone_curve curve, float light) {
    const float x = saturated(light), compressed = x * (1 + curve.shoulder) / (1 + curve.shoulder * x),
                black = powf(curve.toe, 1 / curve.gamma), white = powf(1 + curve.toe, 1 / curve.gamma),
                code = (powf(compressed + curve.toe, 1 / curve.gamma) - black) / (white - black),
                u = 2 * code - 1;
    return curve.contrast == 0 ? code
                               : (1 + u * sqrtf((1 + curve.contrast) / (1 + curve.contrast * u * u))) / 2;
}

float gn_tone_curve_decode(gn_tone_curve curve, float code) {
    const float v = 2 * saturated(code) - 1,
                plain = curve.contrast == 0 ? saturated(code)
                                            : (1 + v / sqrtf(1 + curve.contrast * (1 - v * v))) / 2,
                black = powf(curve.toe, 1 / curve.gamma), white = powf(1 + curve.toe, 1 / curve.gamma),
                compressed = saturated(powf(black + plain * (white - black), curve.gamma) - curve.toe);
    return compressed / (1 + curve.shoulder * (1 - compressed));
}

float gn_tone_curve_distance(gn_tone_curve a, gn_tone_curve b, float white_code) {
    const float white_a = gn_tone_curve_decode(a, white_code), white_b = gn_tone_curve_decode(b, white_code);
    float distance = 0;
    for (int half_stops = 1; half_stops <= 6; half_stops++) {
        const float share = exp2f(-0.5f * (float)half_stops);
        distance = fmaxf(distance, fabsf(gn_tone_curve_encode(a, share * white_a) -
                                         gn_tone_curve_encode(b, share * white_b)));
    }
    return 255 * distance;
}
