#include "camera/response.h"

enum { TOP_CODE = 255 };

static const int CLIP_MARGINS[] = {[GN_CLIP_PIXEL] = 3, [GN_CLIP_SAMPLE] = 5, [GN_CLIP_PIXEL_NEAR_EDGE] = 17};
static const float BLEND_TOLERANCE_CODES = 8;

gn_response gn_response_of_gamma(float gamma) {
    gn_response response = {.gamma = gamma};
    for (int code = 0; code <= TOP_CODE; code++)
        response.linear[code] = powf((float)code / TOP_CODE, gamma);
    return response;
}

float gn_choose_gamma(float given, float calibrated) {
    return given > 0 ? given : calibrated > 0 ? calibrated : GN_DEFAULT_GAMMA;
}

bool gn_response_equal(const gn_response *a, const gn_response *b) {
    return a->gamma == b->gamma;
}

uint8_t gn_response_encode(const gn_response *response, float linear) {
    return (uint8_t)lroundf(TOP_CODE * powf(fminf(fmaxf(linear, 0), 1), 1 / response->gamma));
}

int gn_response_clip_code(const gn_response *response, gn_clip_test test) {
    return gn_response_encode(response, 1) - CLIP_MARGINS[test];
}

float gn_response_clip_level(const gn_response *response, gn_clip_test test) {
    return gn_response_decode(response, (unsigned)gn_response_clip_code(response, test));
}

/* This is Lagrange's interpolation in the exponent. */
vec3s gn_response_gain_weights(const gn_response *response) {
    const float exponent = 1 / response->gamma;
    const vec3s nodes = gn_vec3(0.25f, 0.5f, 1);
    vec3s weights = gn_grey(1);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            weights.raw[i] *= i == j ? 1 : (exponent - nodes.raw[j]) / (nodes.raw[i] - nodes.raw[j]);
    return weights;
}

bool gn_response_blends_as_squares(const gn_response *response) {
    return fabsf((float)gn_response_encode(response, 0.5f) - TOP_CODE * GLM_SQRT1_2f) < BLEND_TOLERANCE_CODES;
}
