/* Robust statistics, which outliers do not sway. Thread-safe. */
#pragma once

/* Reorders the values, and returns the mean of those ranked between the fractions `low` and `high`.
 * At least one value takes part, so (0.5, 0.5) is the median. `count` must be positive. */
float gn_trimmed_mean(float *values, int count, float low, float high);

/* Returns Tukey's biweight, which is 1 at a residual of 0 and falls to 0 at `limit`. */
static inline float gn_tukey_weight(float residual, float limit) {
    float inside = 1 - residual * residual / (limit * limit);
    return inside > 0 ? inside * inside : 0;
}
