#include "core/operator/learner.h"

#include <string.h>

static const float DRIFT_KEPT = 0.9f, POWER_KEPT = 0.99f;
static const float FLOORS[4] = {0.15f, 0.15f, 0.03f, 0.03f}; /* variances, in pixels and cells */
static const float WIDEST = 1000;                            /* any wider, and it is flat anyway */
static const float HALF_APART = 0.6f;                        /* in deviations */

static void update_covariance(gn_learner *learner) {
    for (int i = 0; i < learner->dimensions; i++)
        for (int j = 0; j <= i; j++) {
            float sum = 0;
            for (int k = 0; k <= j; k++)
                sum += learner->factor[i][k] * learner->factor[j][k];
            /* The factor outweighs rounding in a long, thin one. */
            learner->part.covariance[i][j] = learner->part.covariance[j][i] =
                i == j ? 1.00001f * sum + FLOORS[i] : sum;
        }
}

gn_learner gn_learner_of(const gn_planar *part, int dimensions) {
    gn_learner learner = {dimensions, *part, .unseen = 1};
    gn_gaussian shape = gn_planar_gaussian(part, dimensions);
    bool is_sound = gn_cholesky(dimensions, shape.covariance);
    for (int i = 0; i < dimensions; i++)
        for (int j = 0; j <= i; j++)
            learner.factor[i][j] = is_sound ? (float)shape.covariance[i][j] : i == j ? 1.0f : 0;
    update_covariance(&learner);
    return learner;
}

static float stride(gn_learner *learner, int unknown, float slope, float rate) {
    float *drift = &learner->drift[unknown], *power = &learner->power[unknown];
    *drift = DRIFT_KEPT * *drift + (1 - DRIFT_KEPT) * slope + 1e-30f; /* denormals are slow */
    *power = POWER_KEPT * *power + (1 - POWER_KEPT) * slope * slope + 1e-30f;
    return -rate * *drift * sqrtf((1 - learner->unseen) / *power);
}

/* L becomes L (1 + E), with E lower triangular. The slopes along E are 2 L^T G L, and since the peak is to
 * stay as it is, the weight's share on the diagonal. Returns the growth in volume. */
static float reshape(gn_learner *learner, const gn_planar_slopes *slopes, float rate) {
    const int size = learner->dimensions;
    float by_scale = glms_vec3_dot(slopes->weight, learner->part.weight), old[4][4], product[4][4] = {0},
          growth = 1;
    memcpy(old, learner->factor, sizeof old);
    for (int i = 0; i < 4; i++)
        for (int k = 0; k < 4; k++)
            for (int j = 0; j < 4; j++)
                product[i][j] += slopes->covariance[i][k] * old[k][j];
    for (int i = 0, unknown = 7; i < size; i++)
        for (int j = 0; j <= i; j++, unknown++) {
            float slope = i == j ? by_scale : 0;
            for (int k = i; k < size; k++)
                slope += 2 * old[k][i] * product[k][j];
            float change = stride(learner, unknown, slope, rate);
            if (i == j && (change > 0 ? old[i][i] > WIDEST : old[i][i] * old[i][i] < FLOORS[i] / 4))
                continue;
            growth *= i == j ? 1 + change : 1;
            for (int k = i; k < size; k++)
                learner->factor[k][j] += old[k][i] * change;
        }
    return growth;
}

void gn_learner_step(gn_learner *learner, const gn_planar_slopes *slopes, float rate, bool is_grey) {
    gn_planar *part = &learner->part;
    learner->unseen = POWER_KEPT * learner->unseen + 1e-30f;
    for (int j = 0; j < learner->dimensions; j++) {
        float slope = 0;
        for (int i = j; i < learner->dimensions; i++)
            slope += learner->factor[i][j] * slopes->mean[i];
        float change = stride(learner, 3 + j, slope, rate);
        for (int i = j; i < learner->dimensions; i++)
            part->mean[i] += learner->factor[i][j] * change;
    }
    float size = glms_vec3_max(glms_vec3_abs(part->weight)), growth = reshape(learner, slopes, rate);
    for (int c = 0; c < 3; c++)
        part->weight.raw[c] = is_grey && c
                                  ? part->weight.x
                                  : growth * (part->weight.raw[c] +
                                              size * stride(learner, c, size * slopes->weight.raw[c], rate));
    update_covariance(learner);
}

gn_learner gn_learner_divide(gn_learner *learner, gn_random *random) {
    const int size = learner->dimensions;
    float whitened[4] = {0}, offset[4] = {0}, length2 = 1e-12f;
    for (int j = 0; j < size; j++) { /* mostly along its longer axes */
        for (int i = j; i < size; i++)
            whitened[j] += learner->factor[i][j] * (gn_random_float(random) - 0.5f);
        length2 += whitened[j] * whitened[j];
    }
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++)
            offset[i] += learner->factor[i][j] * whitened[j] * HALF_APART / sqrtf(length2);
    gn_planar half = learner->part;
    half.weight = glms_vec3_scale(half.weight, 0.5f);
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            half.covariance[i][j] -= offset[i] * offset[j] + (i == j ? FLOORS[i] : 0);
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
        volume *= sqrtf(learner->factor[i][i] * learner->factor[i][i] + FLOORS[i]);
    return glms_vec3_norm2(learner->part.weight) / volume;
}
