#include "scene/reflect/bands.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/harmonics.h"

/* A harmonic is a function of the row times a wave along it, so both transforms go one axis at a time. A
 * wave's index is m + ZERO_WAVE. */
enum { HARMONICS = GN_MAX_ORDER * GN_MAX_ORDER, ZERO_WAVE = GN_MAX_ORDER - 1, WAVES = 2 * GN_MAX_ORDER - 1 };

typedef struct {
    gn_harmonics harmonics;
    float waves[GN_MAX_BAND_COLUMNS][WAVES];
    vec4s coefficients[HARMONICS];
} workspace;

bool gn_order_from_text(const char *text, int *order, gn_error *error) {
    char *end = NULL;
    long value = strtol(text, &end, 10);
    *order = (int)value;
    return (!*end && value > 0 && value <= GN_MAX_ORDER && value % GN_ORDER_STEP == 0) ||
           gn_fail(error, "--order takes 4, 8, 12 or 16, not '%s'", text);
}

bool gn_bands_alloc(gn_bands *bands, int columns, gn_error *error) {
    int rows = columns / 2 + 1;
    *bands = (gn_bands){
        .order = 0,
        .columns = columns,
        .rows = rows,
        .texels = gn_alloc((size_t)GN_MAX_ORDER * (size_t)rows * (size_t)columns, sizeof(vec4s), error)};
    return bands->texels != NULL;
}

void gn_bands_free(gn_bands *bands) {
    free(bands->texels);
    *bands = (gn_bands){0};
}

static void set_waves(workspace *work, int columns) {
    for (int column = 0; column < columns; column++) {
        float azimuth = GLM_PIf * (1 - (2 * (float)column + 1) / (float)columns);
        for (int m = -work->harmonics.last_band; m <= work->harmonics.last_band; m++)
            work->waves[column][ZERO_WAVE + m] = m < 0 ? sinf((float)-m * azimuth) : cosf((float)m * azimuth);
    }
}

/* Evaluates the factor of each harmonic that depends on the row alone. That is a cosine term's value on the
 * meridian, and the matching sine term has the same. */
static void eval_row(const workspace *work, float polar_fraction, float values[HARMONICS]) {
    float polar = GLM_PIf * polar_fraction;
    gn_harmonics_eval(&work->harmonics, gn_vec3(sinf(polar), 0, cosf(polar)), values);
    for (int l = 1; l <= work->harmonics.last_band; l++)
        for (int m = 1; m <= l; m++)
            values[l * (l + 1) - m] = values[l * (l + 1) + m];
}

static void project(workspace *work, const gn_map *sky) {
    int last = work->harmonics.last_band;
    set_waves(work, sky->width);
    memset(work->coefficients, 0, sizeof work->coefficients);
    for (int row = 0; row < sky->height; row++) {
        vec4s sums[WAVES] = {0};
        for (int column = 0; column < sky->width; column++) {
            vec4s radiance = glms_vec4(*gn_map_at(sky, column, row), 0);
            for (int wave = ZERO_WAVE - last; wave <= ZERO_WAVE + last; wave++)
                sums[wave] = glms_vec4_muladds(radiance, work->waves[column][wave], sums[wave]);
        }
        float values[HARMONICS], solid_angle = gn_map_solid_angle(sky, row);
        eval_row(work, ((float)row + 0.5f) / (float)sky->height, values);
        for (int l = 0; l <= last; l++)
            for (int m = -l, k = l * l; m <= l; m++, k++)
                work->coefficients[k] =
                    glms_vec4_muladds(sums[ZERO_WAVE + m], solid_angle * values[k], work->coefficients[k]);
    }
}

/* Linear interpolation at a step of h takes (f h)^2 / 12 from a wave of frequency f. Across the rows, a
 * harmonic's mean f^2 is l (l + 1) - |m| (l + 1/2). */
static void compensate_interpolation(workspace *work, int columns) {
    float step = 2 * GLM_PIf / (float)columns;
    for (int l = 0; l <= work->harmonics.last_band; l++)
        for (int m = -l, k = l * l; m <= l; m++, k++) {
            float squares = (float)(m * m + l * (l + 1)) - (float)abs(m) * ((float)l + 0.5f);
            work->coefficients[k] = glms_vec4_scale(work->coefficients[k], expf(squares * step * step / 12));
        }
}

static vec4s *row_of(const gn_bands *bands, int band, int row) {
    return bands->texels + (size_t)(band * bands->rows + row) * (size_t)bands->columns;
}

static void reconstruct_row(const workspace *work, const gn_bands *bands, int row) {
    float values[HARMONICS];
    eval_row(work, (float)row / (float)(bands->rows - 1), values);
    for (int l = 0; l < bands->order; l++) {
        vec4s *texels = row_of(bands, l, row);
        memset(texels, 0, (size_t)bands->columns * sizeof *texels);
        for (int m = -l, k = l * l; m <= l; m++, k++) {
            vec4s amplitude = glms_vec4_scale(work->coefficients[k], values[k]);
            for (int column = 0; column < bands->columns; column++)
                texels[column] =
                    glms_vec4_muladds(amplitude, work->waves[column][ZERO_WAVE + m], texels[column]);
        }
    }
}

void gn_bands_prefilter(gn_bands *bands, const gn_map *sky, int order) {
    workspace work;
    bands->order = order;
    gn_harmonics_init(&work.harmonics, order - 1);
    project(&work, sky);
    compensate_interpolation(&work, bands->columns);
    set_waves(&work, bands->columns);
    for (int row = 0; row < bands->rows; row++)
        reconstruct_row(&work, bands, row);
}

void gn_bands_sample(const gn_bands *bands, vec3s direction, int first, vec3s values[GN_MAX_ORDER]) {
    vec2s place = gn_map_coordinates(&(gn_map){bands->columns, bands->rows - 1, NULL}, direction);
    int right = (int)(place.x + 0.5f), row = gn_min((int)place.y, bands->rows - 2);
    float across = place.x + 0.5f - (float)right, down = place.y - (float)row;
    int left = (right + bands->columns - 1) % bands->columns;
    right %= bands->columns;
    for (int l = first; l < bands->order; l++) {
        const vec4s *above = row_of(bands, l, row), *below = above + bands->columns;
        values[l] = glms_vec3(glms_vec4_lerp(glms_vec4_lerp(above[left], above[right], across),
                                             glms_vec4_lerp(below[left], below[right], across), down));
    }
}
