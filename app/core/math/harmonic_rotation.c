#include "core/math/harmonic_rotation.h"

#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/math/sampling.h"
#include "core/math/solve.h"

enum { MAX_WIDTH = 2 * GN_MAX_BAND + 1, MAX_NODES = MAX_WIDTH + 1 };

struct gn_rotator {
    gn_harmonics harmonics;
    /* Each band's matrix for 90 degrees about X. */
    float quarter_turn[GN_MAX_BAND + 1][MAX_WIDTH * MAX_WIDTH];
    vec3s axes[GN_ZONAL_AXES];
    float at_axes[GN_ZONAL_AXES][GN_MAX_HARMONICS];
};

/* Returns a weight of Fejer's first rule, which exactly integrates polynomials in z of a degree below
 * `nodes`. */
static double fejer_weight(double polar, int nodes) {
    double sum = 1;
    for (int j = 1; j <= nodes / 2; j++)
        sum -= 2 * cos(2 * j * polar) / (4 * j * j - 1);
    return 2 * sum / nodes;
}

/* Fills the quarter-turn matrices, whose entry (i, j) is the integral of Y_i(R d) Y_j(d). `rings` is scratch
 * space for the harmonics around two rings of latitude. */
static void integrate_quarter_turn(gn_rotator *rotator, float *rings) {
    int last_band = rotator->harmonics.last_band, nodes = 2 * last_band + 2;
    float *plain = rings, *turned = rings + MAX_NODES * GN_MAX_HARMONICS;
    for (int ring = 0; ring < nodes; ring++) {
        double polar = GLM_PI * (ring + 0.5) / nodes;
        for (int i = 0; i < nodes; i++) {
            double azimuth = 2 * GLM_PI * i / nodes;
            vec3s d = gn_vec3((float)(sin(polar) * cos(azimuth)), (float)(sin(polar) * sin(azimuth)),
                              (float)cos(polar));
            gn_harmonics_eval(&rotator->harmonics, d, plain + i * GN_MAX_HARMONICS);
            gn_harmonics_eval(&rotator->harmonics, gn_vec3(d.x, -d.z, d.y), turned + i * GN_MAX_HARMONICS);
        }
        float weight = (float)(fejer_weight(polar, nodes) * 2 * GLM_PI / nodes);
        for (int l = 0, width = 1; l <= last_band; l++, width += 2)
            cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, width, width, nodes, weight, turned + l * l,
                        GN_MAX_HARMONICS, plain + l * l, GN_MAX_HARMONICS, 1, rotator->quarter_turn[l],
                        width);
    }
}

gn_rotator *gn_rotator_create(int last_band, gn_error *error) {
    gn_rotator *rotator = gn_alloc(1, sizeof *rotator, error);
    float *rings = gn_alloc((size_t)2 * MAX_NODES, sizeof(float[GN_MAX_HARMONICS]), error);
    if (rotator && rings) {
        gn_harmonics_init(&rotator->harmonics, last_band);
        integrate_quarter_turn(rotator, rings);
        /* A hemisphere is enough, since opposite axes give the same function. */
        for (int i = 0; i < GN_ZONAL_AXES; i++) {
            rotator->axes[i] = gn_spiral_direction(i, GN_ZONAL_AXES, 0);
            gn_harmonics_eval(&rotator->harmonics, rotator->axes[i], rotator->at_axes[i]);
        }
    } else {
        gn_rotator_destroy(&rotator);
    }
    free(rings);
    return rotator;
}

void gn_rotator_destroy(gn_rotator **rotator) {
    free(*rotator);
    *rotator = NULL;
}

static void turn_about_z(int last_band, float angle, float *coefficients) {
    for (int m = 1; m <= last_band; m++) {
        float c = (float)cos(m * (double)angle), s = (float)sin(m * (double)angle);
        for (int l = m; l <= last_band; l++) {
            float *zonal = coefficients + l * (l + 1), with_cosine = zonal[m], with_sine = zonal[-m];
            zonal[m] = c * with_cosine - s * with_sine;
            zonal[-m] = s * with_cosine + c * with_sine;
        }
    }
}

static void quarter_turn(const gn_rotator *rotator, CBLAS_TRANSPOSE transpose, const float *from, float *to) {
    for (int l = 0, width = 1; l <= rotator->harmonics.last_band; l++, width += 2)
        cblas_sgemv(CblasRowMajor, transpose, width, width, 1, rotator->quarter_turn[l], width, from + l * l,
                    1, 0, to + l * l, 1);
}

void gn_rotate_harmonics(const gn_rotator *rotator, mat3s rotation, float *coefficients) {
    /* R = Z(last) Y(tilt) Z(first). The angle `first` is read from what remains of R, so it is consistent
     * with any value of `last`, even at a pole. */
    vec3s pole = rotation.col[2];
    float last = atan2f(pole.y, pole.x), tilt = atan2f(hypotf(pole.x, pole.y), pole.z);
    vec3s hinge = gn_vec3(-sinf(last), cosf(last), 0);
    float first = atan2f(glms_vec3_dot(hinge, rotation.col[0]), glms_vec3_dot(hinge, rotation.col[1]));

    float turned[GN_MAX_HARMONICS] = {0};
    int last_band = rotator->harmonics.last_band;
    turn_about_z(last_band, first, coefficients);
    quarter_turn(rotator, CblasNoTrans, coefficients, turned);
    turn_about_z(last_band, tilt, turned);
    quarter_turn(rotator, CblasTrans, turned, coefficients);
    turn_about_z(last_band, last, coefficients);
}

/* By the addition theorem, the coefficients of the zonal harmonic around an axis are the harmonics' values on
 * that axis. Many sets of weights give the band; this finds the one of minimum norm. */
bool gn_zonal_sum_of(const gn_rotator *rotator, const float *coefficients, gn_zonal_sum *sum) {
    for (int l = 0, width = 1; l <= rotator->harmonics.last_band; l++, width += 2) {
        double matrix[MAX_WIDTH * MAX_WIDTH] = {0}, dual[MAX_WIDTH] = {0};
        for (int axis = 0; axis < GN_ZONAL_AXES; axis++)
            gn_normal_add(width, matrix, dual, rotator->at_axes[axis] + l * l, 0, 1);
        for (int i = 0; i < width; i++)
            dual[i] = coefficients[l * l + i];
        if (!gn_solve_symmetric(width, matrix, dual))
            return false;
        for (int axis = 0; axis < GN_ZONAL_AXES; axis++) {
            double weight = 0;
            for (int i = 0; i < width; i++)
                weight += rotator->at_axes[axis][l * l + i] * dual[i];
            sum->weights[axis][l] = (float)weight;
        }
    }
    return true;
}

void gn_rotate_zonal_sum(const gn_rotator *rotator, mat3s rotation, const gn_zonal_sum *sum,
                         float *coefficients) {
    int last_band = rotator->harmonics.last_band;
    memset(coefficients, 0, (size_t)gn_harmonics_count(last_band) * sizeof *coefficients);
    for (int axis = 0; axis < GN_ZONAL_AXES; axis++) {
        float values[GN_MAX_HARMONICS];
        gn_harmonics_eval(&rotator->harmonics, glms_mat3_mulv(rotation, rotator->axes[axis]), values);
        for (int l = 0; l <= last_band; l++)
            for (int k = l * l; k < gn_harmonics_count(l); k++)
                coefficients[k] += sum->weights[axis][l] * values[k];
    }
}
