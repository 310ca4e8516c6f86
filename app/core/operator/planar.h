/* Operators whose output is a picture: the forms of core/operator/gaussian.h for two dimensions out and up to
 * two in, in floats and written out, since they run for each change of the light and for each step of a fit.
 */
#pragma once

#include "core/math/batch.h"
#include "core/operator/mixture.h"
#include "core/vectorised.h"

/* A Gaussian of the plane: an operator's input, or its output. An input with fewer dimensions has zeros in
 * the others. */
typedef struct {
    vec3s weight; /* its integral */
    vec2s mean;
    float xx, xy, yy; /* its covariance */
    int32_t region;   /* of a picture, outside which an output is not drawn */
} gn_splat;

/* The variance at which a density is 1 at its mean: 1 / (2 pi). */
#define GN_UNIT_VARIANCE 0.15915494f

/* Of its density; NaN if it is flat. */
static inline float gn_splat_peak(const gn_splat *splat) {
    float determinant = splat->xx * splat->yy - splat->xy * splat->xy;
    return determinant > 1e-12f ? GN_UNIT_VARIANCE / sqrtf(determinant) : NAN;
}

/* The same function over coordinates that are scaled. */
static inline gn_splat gn_splat_scaled(gn_splat splat, float scale) {
    const float square = scale * scale;
    return (gn_splat){glms_vec3_scale(splat.weight, square),
                      glms_vec2_scale(splat.mean, scale),
                      square * splat.xx,
                      square * splat.xy,
                      square * splat.yy,
                      splat.region};
}

/* A Gaussian of a kernel, and a record of kernel files. An input dimension that the kernel lacks has a mean
 * of 0 and the unit variance. */
typedef struct {
    vec3s weight;
    float mean[4], covariance[4][4];
    int32_t region;
} gn_planar;

/* Owns its parts. Zeroed, it is empty. */
typedef struct {
    int count;
    gn_planar *parts;
} gn_planar_kernel;

void gn_planar_kernel_free(gn_planar_kernel *kernel);

/* The same function over coordinates that are scaled, and then in the output, shifted. */
void gn_planar_kernel_stretch(gn_planar_kernel *kernel, const float scales[4], vec2s shift);

/* From two to four dimensions, and back to so many. */
gn_planar gn_planar_of(const gn_gaussian *gaussian, int region);
gn_gaussian gn_planar_gaussian(const gn_planar *part, int dimensions);

/* Whether it is finite and positive definite. */
bool gn_planar_is_sound(const gn_planar *part);

/* gn_gaussians_overlap, given each one's GN_CULLING_SIGMAS deviations along the input's axes. */
static inline vec2s gn_reach_of(float x_variance, float y_variance) {
    return gn_vec2(GN_CULLING_SIGMAS * sqrtf(x_variance), GN_CULLING_SIGMAS * sqrtf(y_variance));
}

static inline bool gn_planar_overlaps(const gn_planar *part, vec2s reach, vec2s mean, vec2s input_reach) {
    return (fabsf(mean.x - part->mean[2]) <= reach.x + input_reach.x) &
           (fabsf(mean.y - part->mean[3]) <= reach.y + input_reach.y);
}

/* With C the sum of the two covariances over the input, and d the offset between the means there: */
typedef struct {
    float inverse[2][2]; /* of C */
    float pull[2];       /* C^-1 d */
    float gain[2][2];    /* the covariance of the output with the input, times C^-1 */
    float likelihood;
} gn_meeting;

GN_INLINED gn_meeting gn_planar_meet(const gn_planar *part, const gn_splat *input) {
    const float(*covariance)[4] = part->covariance;
    float xx = covariance[2][2] + input->xx, xy = covariance[2][3] + input->xy,
          yy = covariance[3][3] + input->yy, scale = 1 / (xx * yy - xy * xy),
          dx = input->mean.x - part->mean[2], dy = input->mean.y - part->mean[3];
    gn_meeting both = {.inverse = {{yy * scale, -xy * scale}, {-xy * scale, xx * scale}}};
    for (int j = 0; j < 2; j++) {
        both.pull[j] = both.inverse[j][0] * dx + both.inverse[j][1] * dy;
        for (int i = 0; i < 2; i++)
            both.gain[i][j] = covariance[i][2] * both.inverse[0][j] + covariance[i][3] * both.inverse[1][j];
    }
    float exponent = (both.pull[0] * dx + both.pull[1] * dy) / 2;
    both.likelihood = GN_UNIT_VARIANCE * sqrtf(scale) * gn_decay(exponent);
    return both;
}

/* What a part makes of an input. */
GN_INLINED gn_splat gn_planar_output(const gn_planar *part, const gn_splat *input) {
    const float(*covariance)[4] = part->covariance;
    gn_meeting both = gn_planar_meet(part, input);
    return (gn_splat){
        glms_vec3_scale(glms_vec3_mul(part->weight, input->weight), both.likelihood),
        gn_vec2(part->mean[0] + covariance[0][2] * both.pull[0] + covariance[0][3] * both.pull[1],
                part->mean[1] + covariance[1][2] * both.pull[0] + covariance[1][3] * both.pull[1]),
        covariance[0][0] - both.gain[0][0] * covariance[0][2] - both.gain[0][1] * covariance[0][3],
        covariance[0][1] - both.gain[0][0] * covariance[1][2] - both.gain[0][1] * covariance[1][3],
        covariance[1][1] - both.gain[1][0] * covariance[1][2] - both.gain[1][1] * covariance[1][3],
        part->region};
}

/* The slopes of a loss along a part's fields. The covariance's are symmetric. */
typedef struct {
    vec3s weight;
    float mean[4], covariance[4][4];
} gn_planar_slopes;

/* Adds what follows from the slopes along the fields of gn_planar_output's result. Their `xy` is along one of
 * the two equal entries. */
void gn_planar_pull_back(const gn_planar *part, const gn_splat *input, const gn_splat *output_slopes,
                         gn_planar_slopes *slopes);
