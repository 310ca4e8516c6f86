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
    gn_gaussian gaussian = {dimensions, .weight = {part->weight.x, part->weight.y, part->weight.z}};
    for (int i = 0; i < dimensions; i++) {
        gaussian.mean[i] = part->mean[i];
        for (int j = 0; j < dimensions; j++)
            gaussian.covariance[i][j] = part->covariance[i][j];
    }
    return gaussian;
}

bool gn_planar_is_sound(const gn_planar *part) {
    gn_gaussian gaussian = gn_planar_gaussian(part, 4);
    bool sound = gn_finite3(part->weight);
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 4; j++)
            sound &= isfinite(part->mean[i]) && isfinite(part->covariance[i][j]) &&
                     part->covariance[i][j] == part->covariance[j][i];
    return sound && gn_cholesky(4, gaussian.covariance);
}

/* The output at x is the part's density at (x, the input's mean), with the input's covariance added to its
 * own. The inverse of that covariance is J P^-1 J^T + C^-1, where P is the output's and J stacks 1 on
 * -gain^T. */
void gn_planar_pull_back(const gn_planar *part, const gn_splat *input, const gn_splat *output_slopes,
                         gn_planar_slopes *slopes) {
    gn_meeting both = gn_planar_meet(part, input);
    vec3s weight = glms_vec3_scale(glms_vec3_mul(output_slopes->weight, input->weight), both.likelihood);
    float by_scale = glms_vec3_dot(weight, part->weight), moved[4];
    const float pull[4] = {0, 0, both.pull[0], both.pull[1]};
    const vec2s rows[4] = {gn_vec2(1, 0), gn_vec2(0, 1), gn_vec2(-both.gain[0][0], -both.gain[1][0]),
                           gn_vec2(-both.gain[0][1], -both.gain[1][1])};
    slopes->weight = glms_vec3_add(slopes->weight, weight);
    for (int i = 0; i < 4; i++) {
        moved[i] = glms_vec2_dot(rows[i], output_slopes->mean);
        slopes->mean[i] += moved[i] + by_scale * pull[i];
    }
    for (int i = 0; i < 4; i++) {
        vec2s spread = gn_vec2(output_slopes->xx * rows[i].x + output_slopes->xy * rows[i].y,
                               output_slopes->xy * rows[i].x + output_slopes->yy * rows[i].y);
        for (int j = 0; j < 4; j++)
            slopes->covariance[i][j] +=
                glms_vec2_dot(spread, rows[j]) +
                (moved[i] * pull[j] + pull[i] * moved[j] +
                 by_scale * (pull[i] * pull[j] - (i > 1 && j > 1 ? both.inverse[i - 2][j - 2] : 0))) /
                    2;
    }
}
