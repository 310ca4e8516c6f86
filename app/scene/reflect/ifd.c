#include "scene/reflect/ifd.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/sampling.h"

enum { HARMONICS = GN_MAX_ORDER * GN_MAX_ORDER, MAX_BAND_SIZE = 2 * GN_MAX_ORDER - 1, CANDIDATES = 192 };

static const double RIDGE = 1e-6; /* This keeps a Gram matrix invertible while axes are still missing. */

/* The inverse of the sum of y y' over the axes chosen so far, where y is a band's harmonics at an axis. */
typedef double inverse_gram[MAX_BAND_SIZE][MAX_BAND_SIZE];

typedef struct {
    vec3s directions[CANDIDATES];
    float values[CANDIDATES][HARMONICS];
    inverse_gram inverses[GN_MAX_ORDER];
    int chosen[GN_MAX_AXES];
} search;

/* Sets `product` to the inverse Gram matrix times the candidate's y. Returns the factor by which adding y
 * would multiply the Gram matrix's determinant. */
static double gain_of(const search *work, int candidate, int band, double product[MAX_BAND_SIZE]) {
    const float *y = work->values[candidate] + band * band;
    double gain = 1;
    for (int i = 0; i <= 2 * band; i++) {
        product[i] = 0;
        for (int j = 0; j <= 2 * band; j++)
            product[i] += work->inverses[band][i][j] * y[j];
        gain += product[i] * y[i];
    }
    return gain;
}

/* Returns the candidate that most raises the product of the determinants of all the bands that will use
 * it. */
static int best_candidate(const search *work, int first_band) {
    int best = 0;
    double best_sum = -1, unused[MAX_BAND_SIZE];
    for (int candidate = 0; candidate < CANDIDATES; candidate++) {
        double sum = 0;
        for (int band = first_band; band < GN_MAX_ORDER; band++)
            sum += log(gain_of(work, candidate, band, unused));
        if (sum > best_sum + 1e-4) { /* The margin keeps rounding from breaking ties. */
            best_sum = sum;
            best = candidate;
        }
    }
    return best;
}

/* Updates the inverse Gram matrices by Sherman and Morrison's formula. */
static void add_axis(search *work, int candidate, int first_band) {
    for (int band = first_band; band < GN_MAX_ORDER; band++) {
        double product[MAX_BAND_SIZE], gain = gain_of(work, candidate, band, product);
        for (int i = 0; i <= 2 * band; i++)
            for (int j = 0; j <= 2 * band; j++)
                work->inverses[band][i][j] -= product[i] * product[j] / gain;
    }
}

static void start_search(const gn_ifd *ifd, bool anisotropic, search *work) {
    for (int i = 0; i < CANDIDATES; i++) { /* A band cannot tell an axis from its opposite. */
        float angle = GLM_PIf * (float)i / CANDIDATES;
        work->directions[i] =
            anisotropic && i ? gn_spiral_direction(i, CANDIDATES, 0) : gn_vec3(sinf(angle), 0, cosf(angle));
        gn_harmonics_eval(&ifd->harmonics, work->directions[i], work->values[i]);
    }
    for (int band = 0; band < GN_MAX_ORDER; band++)
        for (int i = 0; i < MAX_BAND_SIZE; i++)
            work->inverses[band][i][i] = 1 / RIDGE;
}

/* The paper's equation 7 is a square system. Here there are spare axes, so this takes the minimum-norm
 * solution. */
static void set_solutions(gn_ifd *ifd, const search *work) {
    for (int band = 0; band < GN_MAX_ORDER; band++)
        for (int axis = 0; axis < ifd->axes_per_group * (band / GN_ORDER_STEP + 1); axis++) {
            double product[MAX_BAND_SIZE];
            gain_of(work, work->chosen[axis], band, product);
            for (int i = 0; i <= 2 * band; i++)
                ifd->weight_from_harmonics[band][axis][i] = (float)product[i];
        }
}

gn_ifd *gn_ifd_create(bool anisotropic, gn_error *error) {
    search *work = gn_alloc(1, sizeof *work, error);
    gn_ifd *ifd = work ? gn_alloc(1, sizeof *ifd, error) : NULL;
    if (ifd) {
        ifd->axes_per_group = anisotropic ? GN_SPHERE_AXES_PER_GROUP : GN_PLANE_AXES_PER_GROUP;
        gn_harmonics_init(&ifd->harmonics, GN_MAX_ORDER - 1);
        start_search(ifd, anisotropic, work);
        for (int axis = 0; axis < GN_ORDERS * ifd->axes_per_group; axis++) {
            int first_band = axis / ifd->axes_per_group * GN_ORDER_STEP;
            work->chosen[axis] = best_candidate(work, first_band);
            add_axis(work, work->chosen[axis], first_band);
            ifd->axes[axis] = work->directions[work->chosen[axis]];
        }
        set_solutions(ifd, work);
    }
    free(work);
    return ifd;
}

mat3s gn_lobe_frame(vec3s normal, vec3s view) {
    vec3s mirror = gn_mirrored(view, normal), across = glms_vec3_cross(normal, view);
    across = glms_vec3_norm2(across) > 1e-10f ? gn_unit(across) : gn_frame_around(normal).col[1];
    return (mat3s){.col = {glms_vec3_cross(across, mirror), across, mirror}};
}

static float tail_of(float coefficients[3][HARMONICS], int order) {
    int first = (order - 2) * (order - 2);
    float squares = 0, mean = coefficients[0][0] + coefficients[1][0] + coefficients[2][0];
    for (int k = first; k < order * order; k++) {
        float sum = coefficients[0][k] + coefficients[1][k] + coefficients[2][k];
        squares += sum * sum / (float)(order * order - first);
    }
    return mean > 0 ? sqrtf(squares) / mean : 0;
}

void gn_ifd_decompose(const gn_ifd *ifd, const gn_brdf *brdf, vec3s view, int samples, gn_ifd_slice *slice) {
    mat3s lobe_from_surface = glms_mat3_transpose(gn_lobe_frame(gn_vec3(0, 0, 1), view));
    float coefficients[3][HARMONICS] = {0}, values[HARMONICS];
    memset(slice, 0, sizeof *slice);
    for (int sample = 0; sample < samples; sample++) {
        vec3s light, weight = gn_brdf_sample(brdf, view, sample, samples, &light);
        if (glms_vec3_max(weight) <= 0)
            continue;
        slice->albedo = glms_vec3_add(slice->albedo, weight);
        gn_harmonics_eval(&ifd->harmonics, glms_mat3_mulv(lobe_from_surface, light), values);
        for (int c = 0; c < 3; c++)
            for (int k = 0; k < HARMONICS; k++)
                coefficients[c][k] += weight.raw[c] * values[k];
    }
    for (int band = 0; band < GN_MAX_ORDER; band++) {
        int group = band / GN_ORDER_STEP, first = gn_first_term(ifd->axes_per_group, group);
        for (int axis = 0; axis < ifd->axes_per_group * (group + 1); axis++)
            for (int c = 0; c < 3; c++)
                for (int i = 0; i <= 2 * band; i++)
                    slice->weights[first + axis][band % GN_ORDER_STEP].raw[c] +=
                        ifd->weight_from_harmonics[band][axis][i] * coefficients[c][band * band + i];
    }
    for (int group = 0; group < GN_ORDERS; group++)
        slice->tails[group] = tail_of(coefficients, (group + 1) * GN_ORDER_STEP);
}

vec3s gn_ifd_shade(const gn_ifd *ifd, const gn_ifd_slice *slice, const gn_bands *bands, mat3s lobe_frame) {
    vec3s sum = gn_grey(0), values[GN_MAX_ORDER];
    for (int axis = 0; axis < ifd->axes_per_group * bands->order / GN_ORDER_STEP; axis++) {
        int first = axis / ifd->axes_per_group * GN_ORDER_STEP;
        gn_bands_sample(bands, glms_mat3_mulv(lobe_frame, ifd->axes[axis]), first, values);
        for (int band = first; band < bands->order; band++) {
            int term = gn_first_term(ifd->axes_per_group, band / GN_ORDER_STEP) + axis;
            sum = glms_vec3_muladd(slice->weights[term][band % GN_ORDER_STEP], values[band], sum);
        }
    }
    return sum;
}
