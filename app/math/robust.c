#include "math/robust.h"

#include <stdlib.h>

#include "math/vec.h"

static int ascending(const void *a, const void *b) {
    float x = *(const float *)a, y = *(const float *)b;
    return (x > y) - (x < y);
}

float gn_ranked_mean(float *values, int count, float low, float high) {
    qsort(values, (size_t)count, sizeof *values, ascending);
    int first = gn_min((int)(low * (float)count), count - 1);
    int end = gn_clamp((int)ceilf(high * (float)count), first + 1, count);
    float sum = 0;
    for (int i = first; i < end; i++)
        sum += values[i];
    return sum / (float)(end - first);
}
