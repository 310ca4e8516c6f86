#include "core/operator/planar.h"

#include <stdlib.h>

void gn_planar_kernel_free(gn_planar_kernel *kernel) {
    free(kernel->parts);
    *kernel = (gn_planar_kernel){0};
}

void gn_planar_kernel_stretch(gn_planar_kernel *kernel, const float scales[4], vec2s shift) {
    for (int k = 0; k < kernel->count; k++)
        for (int i = 0; i < 4; i++) {
            gn_planar *part = &kernel->parts[k];
            part->weight = glms_vec3_scale(part->weight, scales[i]);
            part->mean[i] = part->mean[i] * scales[i] + (i < 2 ? shift.raw[i] : 0);
            for (int j = 0; j < 4; j++)
                part->covariance[i][j] *= scales[i] * scales[j];
        }
}

gn_planar gn_planar_of(const gn_gaussian *gaussian, int region) {
    gn_planar part = {
        .covariance[2][2] = GN_UNIT_VARIANCE, .covariance[3][3] = GN_UNIT_VARIANCE, .region = region};
    for (int c = 0; c < 3; c++)
        part.weight.raw[c] = (float)gaussian->weight[c];
    for (int i = 0; i < gaussian->dimensions; i++) {
        part.mean[i] = (float)gaussian->mean[i];
        for (int j = 0; j < gaussian->dimensions; j++)
            part.covariance[i][j] = (float)gaussian->covariance[i][j];
    }
    return part;
}

gn_gaussian gn_planar_gaussian(const gn_planar *part, int dimensions) {
    gn_gaussian gaussian = {.dimensions = dimensions,
                            .weight = {part->weight.x, part->weight.y, part->weight.z}};
    for (int i = 0; i < dimensions; i++) {
        gaussian.mean[i] = part->mean[i];
        for (int j = 0; j < dimensions; j++)
            gaussian.covariance[i][j] = part->covariance[i][j];
    }
    return gaussian;
}

bool gn_planar_is_valid(const gn_planar *part) {
    gn_gaussian gaussian = gn_planar_gaussian(part, 4);
    bool valid = gn_finite3(part->weight);
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 4; j++)
            valid &= isfinite(part->mean[i]) && isfinite(part->covariance[i][j]) &&
                     part->covariance[i][j] == part->covariance[j][i];
    return valid && gn_cholesky(4, gaussian.covariance);
}

/* The output at x is the part's density at (x, the input's mean), with the input's covariance added to the
 * part's. The inverse of that sum is J P^-1 J^T + C^-1, where P is the output's covariance and J stacks the
 * identity on -gain^T. */
void gn_planar_backpropagate(const gn_planar *part, const gn_splat *input, const gn_splat *output_gradient,
                             gn_planar_gradient *gradient) {
    gn_innovation pair = gn_planar_innovation(part, input);
    vec3s weight = glms_vec3_scale(glms_vec3_mul(output_gradient->weight, input->weight), pair.likelihood);
    float scale_derivative = glms_vec3_dot(weight, part->weight), mean_gradient[4];
    const float scaled_offset[4] = {0, 0, pair.scaled_offset[0], pair.scaled_offset[1]};
    const vec2s rows[4] = {gn_vec2(1, 0), gn_vec2(0, 1), gn_vec2(-pair.gain[0][0], -pair.gain[1][0]),
                           gn_vec2(-pair.gain[0][1], -pair.gain[1][1])};
    gradient->weight = glms_vec3_add(gradient->weight, weight);
    for (int i = 0; i < 4; i++) {
        mean_gradient[i] = glms_vec2_dot(rows[i], output_gradient->mean);
        gradient->mean[i] += mean_gradient[i] + scale_derivative * scaled_offset[i];
    }
    for (int i = 0; i < 4; i++) {
        vec2s projected = gn_vec2(output_gradient->xx * rows[i].x + output_gradient->xy * rows[i].y,
                                  output_gradient->xy * rows[i].x + output_gradient->yy * rows[i].y);
        for (int j = 0; j < 4; j++)
            gradient->covariance[i][j] +=
                glms_vec2_dot(projected, rows[j]) +
                (mean_gradient[i] * scaled_offset[j] + scaled_offset[i] * mean_gradient[j] +
                 scale_derivative * (scaled_offset[i] * scaled_offset[j] -
                                     (i > 1 && j > 1 ? pair.inverse[i - 2][j - 2] : 0))) /
                    2;
    }
}
