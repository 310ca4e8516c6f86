/* Operators whose output is a picture: the closed forms of core/operator/gaussian.h for two output dimensions
 * and up to two input dimensions. They are unrolled and in floats, since they run for each change of the
 * light and for each step of a fit. Threads may share a kernel while none changes it. */
#pragma once

#include "core/math/batch.h"
#include "core/operator/mixture.h"
#include "core/vectorised.h"

/* A Gaussian in the plane: an operator's input or output. An input with fewer than two dimensions has zeros
 * in the others. */
typedef struct {
    vec3s weight; /* Integral in each channel. */
    vec2s mean;
    float xx, xy, yy; /* Covariance. */
    int32_t region;   /* Region of the canvas (core/operator/splatter.h) to which an output is clipped. */
} gn_splat;

/* The variance at which a one-dimensional density is 1 at its mean: 1 / (2 pi). */
#define GN_UNIT_VARIANCE 0.15915494f

/* Returns the density at the mean, without the weight, or NaN if the covariance is singular. */
static inline float gn_splat_peak(const gn_splat *splat) {
    float determinant = splat->xx * splat->yy - splat->xy * splat->xy;
    return determinant > 1e-12f ? GN_UNIT_VARIANCE / sqrtf(determinant) : NAN;
}

/* Returns the splat in coordinates that are multiplied by `scale`, with its peak value unchanged. */
static inline gn_splat gn_splat_scaled(gn_splat splat, float scale) {
    const float square = scale * scale;
    return (gn_splat){.weight = glms_vec3_scale(splat.weight, square),
                      .mean = glms_vec2_scale(splat.mean, scale),
                      .xx = square * splat.xx,
                      .xy = square * splat.xy,
                      .yy = square * splat.yy,
                      .region = splat.region};
}

/* One Gaussian of a kernel, which kernel files store as it is. Dimensions 0 and 1 are the output, and 2 and 3
 * the input. An input dimension that the kernel lacks has a mean of 0 and a variance of GN_UNIT_VARIANCE. */
typedef struct {
    vec3s weight;
    float mean[4], covariance[4][4];
    int32_t region;
} gn_planar;

/* A kernel owns its parts. A zeroed kernel is empty. */
typedef struct {
    int count;
    gn_planar *parts;
} gn_planar_kernel;

void gn_planar_kernel_free(gn_planar_kernel *kernel);

/* Multiplies each of the four coordinates by its scale, and then shifts the output. Peak values are
 * unchanged. */
void gn_planar_kernel_stretch(gn_planar_kernel *kernel, const float scales[4], vec2s shift);

/* These two functions convert from and to a gn_gaussian of two to four dimensions. */
gn_planar gn_planar_of(const gn_gaussian *gaussian, int region);
gn_gaussian gn_planar_gaussian(const gn_planar *part, int dimensions);

/* Returns whether a part is finite, with a symmetric and positive definite covariance. */
bool gn_planar_is_valid(const gn_planar *part);

/* Returns GN_CULLING_SIGMAS standard deviations along each axis of the input. */
static inline vec2s gn_cull_radius(float x_variance, float y_variance) {
    return gn_vec2(GN_CULLING_SIGMAS * sqrtf(x_variance), GN_CULLING_SIGMAS * sqrtf(y_variance));
}

/* Tests a part against an input at `mean`, as gn_gaussians_overlap does. Both radii come from
 * gn_cull_radius. */
static inline bool gn_planar_overlaps(const gn_planar *part, vec2s cull_radius, vec2s mean,
                                      vec2s input_cull_radius) {
    return (fabsf(mean.x - part->mean[2]) <= cull_radius.x + input_cull_radius.x) &
           (fabsf(mean.y - part->mean[3]) <= cull_radius.y + input_cull_radius.y);
}

/* The innovation of a Kalman update, between a part and an input. C is the sum of their covariances over the
 * input's dimensions, and d is the input's mean minus the part's. */
typedef struct {
    float inverse[2][2];    /* The matrix C^-1. */
    float scaled_offset[2]; /* The vector C^-1 d. */
    float gain[2][2];       /* Kalman gain: the covariance of the output with the input, times C^-1. */
    float likelihood;       /* Normal density of d, with the covariance C. */
} gn_innovation;

GN_INLINED gn_innovation gn_planar_innovation(const gn_planar *part, const gn_splat *input) {
    const float(*covariance)[4] = part->covariance;
    float xx = covariance[2][2] + input->xx, xy = covariance[2][3] + input->xy,
          yy = covariance[3][3] + input->yy, scale = 1 / (xx * yy - xy * xy),
          dx = input->mean.x - part->mean[2], dy = input->mean.y - part->mean[3];
    gn_innovation pair = {.inverse = {{yy * scale, -xy * scale}, {-xy * scale, xx * scale}}};
    for (int j = 0; j < 2; j++) {
        pair.scaled_offset[j] = pair.inverse[j][0] * dx + pair.inverse[j][1] * dy;
        for (int i = 0; i < 2; i++)
            pair.gain[i][j] = covariance[i][2] * pair.inverse[0][j] + covariance[i][3] * pair.inverse[1][j];
    }
    float exponent = (pair.scaled_offset[0] * dx + pair.scaled_offset[1] * dy) / 2;
    pair.likelihood = GN_UNIT_VARIANCE * sqrtf(scale) * gn_exp_negative(exponent);
    return pair;
}

/* Applies one part of a kernel to one input. */
GN_INLINED gn_splat gn_planar_output(const gn_planar *part, const gn_splat *input) {
    const float(*covariance)[4] = part->covariance;
    gn_innovation pair = gn_planar_innovation(part, input);
    return (gn_splat){
        .weight = glms_vec3_scale(glms_vec3_mul(part->weight, input->weight), pair.likelihood),
        .mean = gn_vec2(part->mean[0] + covariance[0][2] * pair.scaled_offset[0] +
                            covariance[0][3] * pair.scaled_offset[1],
                        part->mean[1] + covariance[1][2] * pair.scaled_offset[0] +
                            covariance[1][3] * pair.scaled_offset[1]),
        .xx = covariance[0][0] - pair.gain[0][0] * covariance[0][2] - pair.gain[0][1] * covariance[0][3],
        .xy = covariance[0][1] - pair.gain[0][0] * covariance[1][2] - pair.gain[0][1] * covariance[1][3],
        .yy = covariance[1][1] - pair.gain[1][0] * covariance[1][2] - pair.gain[1][1] * covariance[1][3],
        .region = part->region};
}

/* The gradient of a loss with respect to a part's fields. The covariance's gradient is symmetric. */
typedef struct {
    vec3s weight;
    float mean[4], covariance[4][4];
} gn_planar_gradient;

/* Takes a loss's gradient with respect to gn_planar_output's result, and adds the gradient with respect to
 * the part to `gradient`. output_gradient->xy is the derivative for only one of the two equal entries. */
void gn_planar_backpropagate(const gn_planar *part, const gn_splat *input, const gn_splat *output_gradient,
                             gn_planar_gradient *gradient);
