#include "env/sparse/correlator.h"

#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/math/sampling.h"

enum { DEFAULT_PLACES = 2048, TWISTS = 32, FILTER_ROWS = 96, BLOCK = 64 };

/* A filter at one twist, around +Z. */
typedef struct {
    const gn_filter *filter;
    float twist_deg, scale;
} shape;

struct gn_correlator {
    gn_gradient_method method;
    gn_harmonics harmonics;
    gn_rotator *rotator;
    int size, places, shape_count, round_count;
    shape shapes[GN_MAX_FILTERS * TWISTS];
    /* Rows of `size` coefficients: one for each shape, and the harmonics' values at each place. */
    float *shape_coefficients, *at_places;
};

void gn_map_harmonics(const gn_map *map, const gn_harmonics *harmonics,
                      float coefficients[3][GN_MAX_HARMONICS]) {
    int size = gn_harmonics_count(harmonics->last_band);
    double sums[3][GN_MAX_HARMONICS] = {0};
    for (gn_cap cap = gn_cap_whole(map); gn_cap_next(&cap);) {
        float values[GN_MAX_HARMONICS];
        if (glms_vec3_eq(*cap.texel, 0))
            continue;
        gn_harmonics_eval(harmonics, cap.direction, values);
        for (int c = 0; c < 3; c++)
            for (int k = 0; k < size; k++)
                sums[c][k] += cap.solid_angle * cap.texel->raw[c] * values[k];
    }
    for (int c = 0; c < 3; c++)
        for (int k = 0; k < size; k++)
            coefficients[c][k] = (float)sums[c][k];
}

static int twists_of(const gn_filter *filter) {
    return gn_filter_is_round(filter) ? 1
           : filter->pattern          ? TWISTS
                                      : TWISTS / 2; /* Half a turn leaves a Gaussian unchanged. */
}

static mat3s frame_at(const gn_correlator *correlator, int place) {
    return gn_frame_around(gn_spiral_direction(place, correlator->places, -1));
}

/* Adds a filter at each of its twists. `equatorial` holds the filter's coefficients around +X, where a map's
 * texels are square. */
static void add_shapes(gn_correlator *correlator, const gn_filter *filter, mat3s equatorial_frame,
                       float *equatorial) {
    float scale = 1 / cblas_snrm2(correlator->size, equatorial, 1);
    cblas_sscal(correlator->size, scale, equatorial, 1);
    for (int twist = 0; twist < twists_of(filter); twist++) {
        float *coefficients = correlator->shape_coefficients + correlator->shape_count * correlator->size,
              twist_deg = 360.0f * (float)twist / TWISTS;
        memcpy(coefficients, equatorial, (size_t)correlator->size * sizeof *equatorial);
        gn_rotate_harmonics(correlator->rotator,
                            glms_mat3_mul(gn_turn_about_z(twist_deg), glms_mat3_transpose(equatorial_frame)),
                            coefficients);
        correlator->shapes[correlator->shape_count++] =
            (shape){.filter = filter, .twist_deg = twist_deg, .scale = scale};
    }
    correlator->round_count += gn_filter_is_round(filter);
}

/* Projects the filters three at a time, one in each channel. */
static bool project_filters(gn_correlator *correlator, const gn_dictionary *dictionary, gn_error *error) {
    gn_map map;
    if (!gn_map_alloc(&map, 2 * FILTER_ROWS, FILTER_ROWS, error))
        return false;
    mat3s frame = gn_frame_around(gn_vec3(1, 0, 0));
    for (int first = 0; first < dictionary->count; first += 3) {
        int count = gn_min(3, dictionary->count - first);
        float coefficients[3][GN_MAX_HARMONICS];
        memset(map.texels, 0, (size_t)map.width * (size_t)map.height * sizeof(vec3s));
        for (int c = 0; c < count; c++)
            gn_atom_paint(&(gn_atom){.filter = dictionary->filters[first + c],
                                     .frame = frame,
                                     .rgb = glms_mat3_identity().col[c]},
                          1, &map);
        gn_map_harmonics(&map, &correlator->harmonics, coefficients);
        for (int c = 0; c < count; c++)
            add_shapes(correlator, &dictionary->filters[first + c], frame, coefficients[c]);
    }
    gn_map_free(&map);
    return true;
}

gn_correlator *gn_correlator_create(const gn_correlator_options *options, gn_error *error) {
    gn_correlator *correlator = gn_alloc(1, sizeof *correlator, error);
    if (!correlator)
        return NULL;
    int last_band = options->last_band ? options->last_band : GN_MAX_BAND, shapes = 0;
    for (int i = 0; i < options->dictionary->count; i++)
        shapes += twists_of(&options->dictionary->filters[i]);
    gn_harmonics_init(&correlator->harmonics, last_band);
    correlator->method = options->method;
    correlator->size = gn_harmonics_count(last_band);
    correlator->places = options->places ? options->places : DEFAULT_PLACES;
    size_t row_bytes = (size_t)correlator->size * sizeof(float);
    if (!(correlator->rotator = gn_rotator_create(last_band, error)) ||
        !(correlator->shape_coefficients = gn_alloc((size_t)shapes, row_bytes, error)) ||
        !(correlator->at_places = gn_alloc((size_t)correlator->places, row_bytes, error)) ||
        !project_filters(correlator, options->dictionary, error)) {
        gn_correlator_destroy(&correlator);
        return NULL;
    }
    for (int place = 0; place < correlator->places; place++)
        gn_harmonics_eval(&correlator->harmonics, frame_at(correlator, place).col[2],
                          correlator->at_places + place * correlator->size);
    return correlator;
}

void gn_correlator_destroy(gn_correlator **correlator) {
    gn_correlator *old = *correlator;
    if (!old)
        return;
    gn_rotator_destroy(&old->rotator);
    free(old->shape_coefficients);
    free(old->at_places);
    free(old);
    *correlator = NULL;
}

const gn_harmonics *gn_correlator_harmonics(const gn_correlator *correlator) {
    return &correlator->harmonics;
}

int gn_candidate_count(const gn_correlator *correlator) {
    return correlator->places * correlator->shape_count;
}

gn_atom gn_candidate_atom(const gn_correlator *correlator, int candidate, float *coefficients) {
    int index = candidate % correlator->shape_count;
    const shape *chosen = &correlator->shapes[index];
    mat3s frame = frame_at(correlator, candidate / correlator->shape_count);
    if (coefficients) {
        memcpy(coefficients, correlator->shape_coefficients + index * correlator->size,
               (size_t)correlator->size * sizeof *coefficients);
        gn_rotate_harmonics(correlator->rotator, frame, coefficients);
    }
    return (gn_atom){.filter = *chosen->filter,
                     .frame = glms_mat3_mul(frame, gn_turn_about_z(chosen->twist_deg)),
                     .rgb = gn_grey(chosen->scale)};
}

/* Correlates the round filters, by the thesis's equation 6.8. */
static void correlate_round(const gn_correlator *correlator, const float *residual, float *correlations) {
    int bands = correlator->harmonics.last_band + 1;
    float zonal[GN_MAX_FILTERS][GN_MAX_BAND + 1], by_band[GN_MAX_BAND + 1];
    for (int s = 0; s < correlator->round_count; s++)
        for (int l = 0; l < bands; l++)
            zonal[s][l] = correlator->shape_coefficients[s * correlator->size + l * (l + 1)] *
                          sqrtf(4 * GLM_PIf / (float)(2 * l + 1));
    for (int place = 0; place < correlator->places; place++) {
        for (int l = 0; l < bands; l++)
            by_band[l] = cblas_sdot(2 * l + 1, residual + l * l, 1,
                                    correlator->at_places + place * correlator->size + l * l, 1);
        for (int s = 0; s < correlator->round_count; s++)
            correlations[place * correlator->shape_count + s] = cblas_sdot(bands, by_band, 1, zonal[s], 1);
    }
}

/* Correlates the other filters, by the thesis's equations 6.11 and 6.13: for each place, the residual is
 * rotated to +Z, where the filters are. */
static void correlate_twisted(const gn_correlator *correlator, const float *residual,
                              const gn_zonal_sum *zonal, float *rotated, float *correlations) {
    int size = correlator->size, round = correlator->round_count;
    for (int first = 0; first < correlator->places; first += BLOCK) {
        int count = gn_min(BLOCK, correlator->places - first);
        for (int i = 0; i < count; i++) {
            mat3s back = glms_mat3_transpose(frame_at(correlator, first + i));
            if (zonal)
                gn_rotate_zonal_sum(correlator->rotator, back, zonal, rotated + i * size);
            else
                gn_rotate_harmonics(correlator->rotator, back,
                                    memcpy(rotated + i * size, residual, (size_t)size * sizeof *residual));
        }
        cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, correlator->shape_count - round, size, 1,
                    rotated, size, correlator->shape_coefficients + round * size, size, 0,
                    correlations + first * correlator->shape_count + round, correlator->shape_count);
    }
}

bool gn_correlate(const gn_correlator *correlator, const float *residual, float *correlations,
                  gn_error *error) {
    correlate_round(correlator, residual, correlations);
    if (correlator->round_count == correlator->shape_count)
        return true;
    gn_zonal_sum zonal;
    bool is_zonal = correlator->method == GN_GRADIENT_ZONAL;
    if (is_zonal && !gn_zonal_sum_of(correlator->rotator, residual, &zonal))
        return gn_fail(error, "the zonal axes do not span a band");
    float *rotated = gn_alloc(BLOCK, sizeof(float[GN_MAX_HARMONICS]), error);
    if (!rotated)
        return false;
    correlate_twisted(correlator, residual, is_zonal ? &zonal : NULL, rotated, correlations);
    free(rotated);
    return true;
}
