#include "core/math/robust.h"

#include "core/math/vec.h"

/* Partitions the values by Hoare's quickselect, so that none before `rank` is larger than values[rank] and
 * none after it is smaller. */
static void select_rank(float *values, int count, int rank) {
    for (int low = 0, high = count - 1; low < high;) {
        float pivot = values[rank];
        int i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (pivot < values[j])
                j--;
            if (i <= j)
                glm_swapf(&values[i++], &values[j--]);
        }
        low = j < rank ? i : low;
        high = rank < i ? j : high;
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
