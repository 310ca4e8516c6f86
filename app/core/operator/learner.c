#include "core/operator/learner.h"

#include <string.h>

static const float ADAM_BETA1 = 0.9f, ADAM_BETA2 = 0.99f;

/* Variances that are added to the covariance: square pixels for the output, and square cells for the
 * input. */
static const float VARIANCE_FLOORS[4] = {0.15f, 0.15f, 0.03f, 0.03f};
static const float MAX_SIGMA = 1000;    /* A Gaussian that is wider than this is flat anyway. */
static const float SPLIT_OFFSET = 0.6f; /* Offset of each half from the mean, in standard deviations. */

static void update_covariance(gn_learner *learner) {
    for (int i = 0; i < learner->dimensions; i++)
        for (int j = 0; j <= i; j++) {
            float sum = 0;
            for (int k = 0; k <= j; k++)
                sum += learner->factor[i][k] * learner->factor[j][k];
            /* The factor 1.00001 keeps a long, thin Gaussian positive definite despite rounding. */
            learner->part.covariance[i][j] = learner->part.covariance[j][i] =
                i == j ? 1.00001f * sum + VARIANCE_FLOORS[i] : sum;
        }
}

gn_learner gn_learner_of(const gn_planar *part, int dimensions) {
    gn_learner learner = {.dimensions = dimensions, .part = *part, .bias = 1};
    gn_gaussian shape = gn_planar_gaussian(part, dimensions);
    bool is_valid = gn_cholesky(dimensions, shape.covariance);
    for (int i = 0; i < dimensions; i++)
        for (int j = 0; j <= i; j++)
            learner.factor[i][j] = is_valid ? (float)shape.covariance[i][j] : i == j ? 1.0f : 0;
    update_covariance(&learner);
    return learner;
}

static float adam_step(gn_learner *learner, int unknown, float derivative, float rate) {
    float *first_moment = &learner->first_moment[unknown], *second_moment = &learner->second_moment[unknown];
    /* The tiny term keeps clear of denormals, which are slow. */
    *first_moment = ADAM_BETA1 * *first_moment + (1 - ADAM_BETA1) * derivative + 1e-30f;
    *second_moment = ADAM_BETA2 * *second_moment + (1 - ADAM_BETA2) * derivative * derivative + 1e-30f;
    return -rate * *first_moment * sqrtf((1 - learner->bias) / *second_moment);
}

/* Steps the covariance: L becomes L (1 + E), with E lower triangular. The gradient for E is 2 L^T G L, where
 * G is the covariance's gradient. The peak is to stay as it is, so the weight's gradient adds to the
 * diagonal. Returns the factor by which the volume grew. */
static float reshape(gn_learner *learner, const gn_planar_gradient *gradient, float rate) {
    const int size = learner->dimensions;
    float scale_derivative = glms_vec3_dot(gradient->weight, learner->part.weight), old[4][4],
          product[4][4] = {0}, growth = 1;
    memcpy(old, learner->factor, sizeof old);
    for (int i = 0; i < 4; i++)
        for (int k = 0; k < 4; k++)
            for (int j = 0; j < 4; j++)
                product[i][j] += gradient->covariance[i][k] * old[k][j];
    for (int i = 0, unknown = 7; i < size; i++)
        for (int j = 0; j <= i; j++, unknown++) {
            float derivative = i == j ? scale_derivative : 0;
            for (int k = i; k < size; k++)
                derivative += 2 * old[k][i] * product[k][j];
            float change = adam_step(learner, unknown, derivative, rate);
            if (i == j &&
                (change > 0 ? old[i][i] > MAX_SIGMA : old[i][i] * old[i][i] < VARIANCE_FLOORS[i] / 4))
                continue;
            growth *= i == j ? 1 + change : 1;
            for (int k = i; k < size; k++)
                learner->factor[k][j] += old[k][i] * change;
        }
    return growth;
}

void gn_learner_step(gn_learner *learner, const gn_planar_gradient *gradient, float rate, bool is_grey) {
    gn_planar *part = &learner->part;
    learner->bias = ADAM_BETA2 * learner->bias + 1e-30f;
    for (int j = 0; j < learner->dimensions; j++) {
        float derivative = 0;
        for (int i = j; i < learner->dimensions; i++)
            derivative += learner->factor[i][j] * gradient->mean[i];
        float change = adam_step(learner, 3 + j, derivative, rate);
        for (int i = j; i < learner->dimensions; i++)
            part->mean[i] += learner->factor[i][j] * change;
    }
    float size = glms_vec3_max(glms_vec3_abs(part->weight)), growth = reshape(learner, gradient, rate);
    for (int c = 0; c < 3; c++)
        part->weight.raw[c] =
            is_grey && c ? part->weight.x
                         : growth * (part->weight.raw[c] +
                                     size * adam_step(learner, c, size * gradient->weight.raw[c], rate));
    update_covariance(learner);
}

gn_learner gn_learner_split(gn_learner *learner, gn_random *random) {
    const int size = learner->dimensions;
    float whitened[4] = {0}, offset[4] = {0}, length2 = 1e-12f;
    for (int j = 0; j < size; j++) { /* The split is random, but mostly along the longer axes. */
        for (int i = j; i < size; i++)
            whitened[j] += learner->factor[i][j] * (gn_random_float(random) - 0.5f);
        length2 += whitened[j] * whitened[j];
    }
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++)
            offset[i] += learner->factor[i][j] * whitened[j] * SPLIT_OFFSET / sqrtf(length2);
    gn_planar half = learner->part;
    half.weight = glms_vec3_scale(half.weight, 0.5f);
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            half.covariance[i][j] -= offset[i] * offset[j] + (i == j ? VARIANCE_FLOORS[i] : 0);
    gn_learner other = *learner = gn_learner_of(&half, size);
    for (int i = 0; i < size; i++) {
        learner->part.mean[i] += offset[i];
        other.part.mean[i] -= offset[i];
    }
    return other;
}

float gn_learner_energy(const gn_learner *learner) {
    float volume = 1;
    for (int i = 0; i < learner->dimensions; i++)
        volume *= sqrtf(learner->factor[i][i] * learner->factor[i][i] + VARIANCE_FLOORS[i]);
    return glms_vec3_norm2(learner->part.weight) / volume;
}
