#include "core/math/robust.h"

#include "core/math/vec.h"

/* Moves the values that are below the pivot, or else those that are not above it, to the front of a range,
 * and returns where they end. The loop has no branch, since the outcomes cannot be predicted. */
static inline int partition(float *values, int low, int high, float pivot, bool takes_equal) {
    int end = low;
    for (int i = low; i < high; i++) {
        const float value = values[i];
        values[i] = values[end];
        values[end] = value;
        end += takes_equal ? !(pivot < value) : value < pivot;
    }
    return end;
}

/* Orders the values by quickselect, so that none before `rank` is larger than values[rank] and none after it
 * is smaller. Values that equal the least are set aside together, which keeps many equal ones quick. */
static void select_rank(float *values, int count, int rank) {
    for (int low = 0, high = count; high - low > 1 && low <= rank;) {
        const float a = values[low], b = values[(low + high) / 2], c = values[high - 1],
                    pivot = glm_max(glm_min(a, b), glm_min(glm_max(a, b), c));
        const int split = partition(values, low, high, pivot, false);
        if (rank < split)
            high = split;
        else
            low = split > low ? split : partition(values, low, high, pivot, true);
    }
}

float gn_trimmed_mean(float *values, int count, float low, float high) {
    int first = gn_min((int)(low * (float)count), count - 1);
    int end = gn_clamp((int)ceilf(high * (float)count), first + 1, count);
    select_rank(values, count, first);
    if (end > first + 1)
        select_rank(values + first, count - first, end - 1 - first);
    float sum = 0;
    for (int i = first; i < end; i++)
        sum += values[i];
    return sum / (float)(end - first);
}
