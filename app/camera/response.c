#include "camera/response.h"

#include "core/filter/plane.h"

enum { TOP_CODE = 255 };

static const int CLIP_MARGINS[] = {[GN_CLIP_PIXEL] = 3, [GN_CLIP_SAMPLE] = 5, [GN_CLIP_PIXEL_NEAR_EDGE] = 17};

/* Local tone mapping is taken to average the light over this fraction of the picture's longer side. */
static const float BROAD_DEVIATION = 0.05f;
static const vec3s LUMINANCE = {{0.2126f, 0.7152f, 0.0722f}};

/* An estimate of unevenness is trusted to change the exposure by this factor at most. */
static const float MAX_GAIN = 2;

void gn_response_set_curve(gn_response *response, gn_tone_curve curve) {
    response->curve = curve;
    for (int code = 0; code <= TOP_CODE; code++)
        response->linear[code] = gn_tone_curve_decode(curve, (float)code / TOP_CODE);
}

gn_response gn_response_of_curve(gn_tone_curve curve) {
    gn_response response = {.saturation = 1};
    gn_response_set_curve(&response, gn_curve_or_default(curve));
    return response;
}

gn_response gn_response_of_gamma(float gamma) {
    return gn_response_of_curve((gn_tone_curve){.gamma = gamma});
}

gn_tone_curve gn_choose_curve(float given_gamma, gn_tone_curve calibrated) {
    return given_gamma > 0 ? (gn_tone_curve){.gamma = given_gamma} : calibrated;
}

bool gn_response_equal(const gn_response *a, const gn_response *b) {
    return gn_tone_curve_equal(a->curve, b->curve);
}

uint8_t gn_response_encode(const gn_response *response, float linear) {
    return (uint8_t)lroundf(TOP_CODE * gn_tone_curve_encode(response->curve, linear));
}

/* Each cell of the grid takes four pixels, on a rotated grid so that they do not beat with the tags. */
void gn_measure_levels(const gn_response *response, const gn_image *image, gn_frame_levels *levels) {
    enum { CELLS = GN_LEVEL_ROWS * GN_LEVEL_COLUMNS, TAPS = 4 };
    static const vec2s OFFSETS[TAPS] = {
        {{0.375f, 0.125f}}, {{0.875f, 0.375f}}, {{0.625f, 0.875f}}, {{0.125f, 0.625f}}};
    const vec2s size_px = gn_vec2((float)image->width, (float)image->height),
                cell_px = glms_vec2_div(size_px, gn_vec2(GN_LEVEL_COLUMNS, GN_LEVEL_ROWS));
    float *broad = (float *)levels->log_broad;
    levels->size_px = size_px;
    levels->mean = gn_grey(0);
    for (int i = 0; i < CELLS; i++) {
        const int row = i / GN_LEVEL_COLUMNS, column = i % GN_LEVEL_COLUMNS;
        vec3s sum = gn_grey(0);
        for (const vec2s *offset = OFFSETS; offset < OFFSETS + TAPS; offset++) {
            const uint8_t *pixel = gn_image_at(image, (int)(((float)column + offset->x) * cell_px.x),
                                               (int)(((float)row + offset->y) * cell_px.y));
            for (int c = 0; c < 3; c++)
                sum.raw[c] += gn_response_decode(response, gn_pixel_channel(pixel, c));
        }
        broad[i] = glms_vec3_dot(sum, LUMINANCE) / TAPS;
        levels->mean = gn_along(levels->mean, sum, 1.0f / (TAPS * CELLS));
    }
    const float deviation_px = BROAD_DEVIATION * fmaxf(size_px.x, size_px.y);
    gn_plane_blur(broad, GN_LEVEL_COLUMNS, GN_LEVEL_ROWS,
                  gn_vec2(deviation_px / cell_px.x, deviation_px / cell_px.y), broad);
    for (int i = 0; i < CELLS; i++)
        broad[i] = logf(broad[i] + 1e-3f);
}

void gn_response_set_unevenness(gn_response *response, gn_unevenness unevenness, const gn_image *image,
                                vec2s reference_px) {
    response->unevenness = unevenness;
    response->reference_px = reference_px;
    response->levels.size_px = gn_vec2((float)image->width, (float)image->height);
    if (unevenness.vignetting > 0 || unevenness.local_tone > 0 || unevenness.glare > 0)
        gn_measure_levels(response, image, &response->levels);
}

vec2s gn_unevenness_terms(const gn_frame_levels *levels, vec2s pixel) {
    const vec2s size_px = levels->size_px;
    const float s = glm_clamp(pixel.x / size_px.x * GN_LEVEL_COLUMNS - 0.5f, 0, GN_LEVEL_COLUMNS - 1.001f),
                t = glm_clamp(pixel.y / size_px.y * GN_LEVEL_ROWS - 0.5f, 0, GN_LEVEL_ROWS - 1.001f),
                across = s - floorf(s), *upper = &levels->log_broad[(int)t][(int)s],
                *lower = &levels->log_broad[(int)t + 1][(int)s];
    return gn_vec2(
        -fminf(glms_vec2_distance2(glms_vec2_scale(pixel, 2), size_px) / glms_vec2_norm2(size_px), 1),
        -glm_lerp(glm_lerp(upper[0], upper[1], across), glm_lerp(lower[0], lower[1], across), t - floorf(t)));
}

float gn_response_gain(const gn_response *response, vec2s pixel) {
    const vec2s weights = gn_vec2(response->unevenness.vignetting, response->unevenness.local_tone);
    if (weights.x == 0 && weights.y == 0)
        return 1;
    const vec2s terms = glms_vec2_sub(gn_unevenness_terms(&response->levels, pixel),
                                      gn_unevenness_terms(&response->levels, response->reference_px));
    return glm_clamp(expf(glms_vec2_dot(weights, terms)), 1 / MAX_GAIN, MAX_GAIN);
}

mat3s gn_saturation_matrix(float saturation) {
    mat3s matrix;
    for (int c = 0; c < 3; c++) {
        matrix.col[c] = gn_grey((1 - saturation) * LUMINANCE.raw[c]);
        matrix.raw[c][c] += saturation;
    }
    return matrix;
}

int gn_response_clip_code(const gn_response *response, gn_clip_test test) {
    return gn_response_encode(response, 1) - CLIP_MARGINS[test];
}

float gn_response_clip_level(const gn_response *response, gn_clip_test test) {
    return gn_response_decode(response, (unsigned)gn_response_clip_code(response, test));
}

/* This is Lagrange's interpolation in the exponent. */
vec3s gn_response_gain_weights(const gn_response *response) {
    const float exponent = 1 / response->curve.gamma;
    const vec3s nodes = gn_vec3(0.25f, 0.5f, 1);
    vec3s weights = gn_grey(1);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            weights.raw[i] *= i == j ? 1 : (exponent - nodes.raw[j]) / (nodes.raw[i] - nodes.raw[j]);
    return weights;
}
