#include "scene/spectral/spectrum.h"

static const float LAST_ULTRAVIOLET_NM = 410;
/* Daylight's power from 300 to 780 nm for each unit of Y, with an observer whose y peaks at 1. */
static const float DAYLIGHT_POWER = 3.6f;

gn_spectrum gn_spectrum_bounce(const gn_spectrum *light, const gn_reradiation *material) {
    gn_spectrum result;
    for (int out = 0; out < GN_BINS; out++) {
        result.bins[out] = glms_vec3_mul(light->bins[out], material->reflectance.bins[out]);
        for (int in = 0; in < out; in++)
            result.bins[out] = gn_along(result.bins[out], light->bins[in], material->shifted[out][in]);
    }
    return result;
}

vec3s gn_spectrum_xyz(const gn_spectrum *light, const gn_spectrum *observer) {
    vec3s sum = gn_grey(0);
    for (int bin = 0; bin < GN_BINS; bin++)
        sum = glms_vec3_muladd(light->bins[bin], observer->bins[bin], sum);
    return sum;
}

float gn_spectrum_normalise(gn_spectrum *light, const gn_spectrum *observer) {
    float luminance = gn_spectrum_xyz(light, observer).y, ultraviolet = 0, peak = 0;
    for (int bin = 0; bin < GN_BINS; bin++) {
        ultraviolet += gn_bin_nm(bin) <= LAST_ULTRAVIOLET_NM ? light->bins[bin].y : 0;
        peak = fmaxf(peak, observer->bins[bin].y);
    }
    float unit = fmaxf(fmaxf(luminance, ultraviolet * peak / DAYLIGHT_POWER), 1e-20f);
    for (int bin = 0; bin < GN_BINS; bin++)
        light->bins[bin] = glms_vec3_divs(light->bins[bin], unit);
    return luminance / unit;
}

vec3s gn_rgb_from_xyz(vec3s xyz) {
    const mat3s columns = {
        {{3.2406f, -0.9689f, 0.0557f}, {-1.5372f, 1.8758f, -0.2040f}, {-0.4986f, 0.0415f, 1.0570f}}};
    return glms_mat3_mulv(columns, xyz);
}

vec3s gn_lab_from_xyz(vec3s xyz) {
    const float knee = 6 / 29.0f;
    vec3s f = glms_vec3_div(xyz, gn_vec3(0.95047f, 1, 1.08883f));
    for (int c = 0; c < 3; c++)
        f.raw[c] = f.raw[c] > knee * knee * knee ? cbrtf(f.raw[c]) : f.raw[c] / (3 * knee * knee) + 4 / 29.0f;
    return gn_vec3(116 * f.y - 16, 500 * (f.x - f.y), 200 * (f.y - f.z));
}

float gn_delta_e(vec3s xyz, vec3s other_xyz) {
    return glms_vec3_distance(gn_lab_from_xyz(xyz), gn_lab_from_xyz(other_xyz));
}
