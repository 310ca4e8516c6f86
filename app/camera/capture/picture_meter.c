#include "camera/capture/picture_meter.h"

#include "core/math/robust.h"
#include "core/math/vec.h"

enum { CELLS = GN_METER_ROWS * GN_METER_COLUMNS, SAMPLES_ALONG = 16, FEWEST_CELLS = 4 };

/* A cell counts while its linear means lie between the first two, and has an edge if its luma spans the
 * third, which is far above a webcam's noise. */
static const float DARKEST = 0.005f, BRIGHTEST = 0.9f, EDGE_CODES = 60;
static const float FLOOR = 1e-4f;

static void read_tones(const gn_image *cell, const float *linear, float *values, bool *counts) {
    float mean[3] = {FLOOR, FLOOR, FLOOR};
    for (int y = 0; y < SAMPLES_ALONG; y++)
        for (int x = 0; x < SAMPLES_ALONG; x++) {
            const uint8_t *pixel =
                gn_image_at(cell, x * cell->width / SAMPLES_ALONG, y * cell->height / SAMPLES_ALONG);
            for (int channel = 0; channel < 3; channel++)
                mean[channel] += linear[gn_pixel_channel(pixel, channel)] / (SAMPLES_ALONG * SAMPLES_ALONG);
        }
    const float luminance = 0.2126f * mean[0] + 0.7152f * mean[1] + 0.0722f * mean[2];
    values[GN_BRIGHTNESS] = log2f(luminance);
    values[GN_WARMTH] = log2f(mean[0] / mean[2]);
    counts[GN_BRIGHTNESS] = luminance > DARKEST && luminance < BRIGHTEST;
    counts[GN_WARMTH] = fminf(mean[0], mean[2]) > DARKEST && fmaxf(mean[0], mean[2]) < BRIGHTEST;
}

static void read_sharpness(const gn_image *cell, float *value, bool *counts) {
    float darkest = 255, lightest = 0, steepest = 0;
    for (int row = 0; row < SAMPLES_ALONG; row++) {
        const uint8_t *pixels = gn_image_at(cell, 0, row * cell->height / SAMPLES_ALONG);
        float previous = gn_pixel_luma(pixels);
        for (size_t x = 0; x < (size_t)cell->width; x++) {
            const float luma = gn_pixel_luma(pixels + 4 * x);
            darkest = fminf(darkest, luma);
            lightest = fmaxf(lightest, luma);
            steepest = fmaxf(steepest, fabsf(luma - previous));
            previous = luma;
        }
    }
    *value = log2f((steepest + 1) / (lightest - darkest + EDGE_CODES / 4));
    *counts = lightest - darkest > EDGE_CODES;
}

void gn_meter_read(const gn_image *image, gn_meter_reading *reading) {
    float linear[256];
    for (int code = 0; code < 256; code++)
        linear[code] = gn_linear_from_srgb((float)code / 255);
    *reading = (gn_meter_reading){0};
    const int width = image->width / GN_METER_COLUMNS, height = image->height / GN_METER_ROWS;
    for (int i = 0; width && height && i < CELLS; i++) {
        const int left = i % GN_METER_COLUMNS * width, top = i / GN_METER_COLUMNS * height;
        const gn_image cell = gn_image_part(image, (gn_rect){left, top, left + width, top + height});
        read_tones(&cell, linear, reading->cells[i], reading->counts[i]);
        read_sharpness(&cell, &reading->cells[i][GN_SHARPNESS], &reading->counts[i][GN_SHARPNESS]);
    }
}

/* No setting reorders a scene's tones, so the cells' brightness stays correlated unless a picture is nearly
 * flat. */
static bool shows_other_scene(const gn_meter_reading *a, const gn_meter_reading *b) {
    const float flat_stops = 0.3f, least_correlation = 0.5f;
    vec2s mean = {0}, variance = {0};
    float covariance = 0;
    for (int i = 0; i < CELLS; i++)
        mean = glms_vec2_muladds(gn_vec2(a->cells[i][GN_BRIGHTNESS], b->cells[i][GN_BRIGHTNESS]),
                                 1.0f / CELLS, mean);
    for (int i = 0; i < CELLS; i++) {
        const vec2s off =
            glms_vec2_sub(gn_vec2(a->cells[i][GN_BRIGHTNESS], b->cells[i][GN_BRIGHTNESS]), mean);
        variance = glms_vec2_muladds(glms_vec2_mul(off, off), 1.0f / CELLS, variance);
        covariance += off.x * off.y / CELLS;
    }
    return glms_vec2_min(variance) > flat_stops * flat_stops &&
           covariance < least_correlation * sqrtf(variance.x * variance.y);
}

float gn_meter_shortfall(const gn_meter_reading *reference, const gn_meter_reading *reading,
                         gn_picture_quality quality) {
    float shortfalls[CELLS];
    int count = 0;
    for (int i = 0; i < CELLS; i++)
        if (reference->counts[i][quality])
            shortfalls[count++] = reference->cells[i][quality] - reading->cells[i][quality];
    return count < FEWEST_CELLS || shows_other_scene(reference, reading)
               ? 0
               : gn_trimmed_mean(shortfalls, count, 0.5f, 0.5f);
}
