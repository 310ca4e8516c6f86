#include "core/filter/plane.h"

#include <string.h>

#include "core/vectorised.h"

enum { MAX_RADIUS = 16 };

/* Writes one half of a normalised kernel, from its centre outward, and returns its radius. */
static int gaussian_kernel(float deviation, float weights[MAX_RADIUS + 1]) {
    const int radius = gn_min((int)(3 * deviation) + 1, MAX_RADIUS);
    float total = 0;
    for (int i = 0; i <= radius; i++) {
        weights[i] = expf(-(float)(i * i) / (2 * deviation * deviation + 1e-6f));
        total += i ? 2 * weights[i] : weights[i];
    }
    for (int i = 0; i <= radius; i++)
        weights[i] /= total;
    return radius;
}

GN_INLINED void add_pair(float *restrict to, const float *a, const float *b, float weight, int count) {
    for (int x = 0; x < count; x++)
        to[x] += weight * (a[x] + b[x]);
}

GN_VECTORISED static void blur(const float *from, int width, int height, vec2s deviations, float *to) {
    float weights[MAX_RADIUS + 1], across[GN_PLANE_MAX_SIDE * GN_PLANE_MAX_SIDE];
    int radius = gaussian_kernel(deviations.x, weights);
    for (int y = 0; y < height; y++) {
        float padded[GN_PLANE_MAX_SIDE + 2 * MAX_RADIUS], *row = padded + MAX_RADIUS,
                                                          *sums = &across[y * width];
        memcpy(row, &from[y * width], (size_t)width * sizeof *row);
        memset(sums, 0, (size_t)width * sizeof *sums);
        for (int i = 1; i <= radius; i++) {
            row[-i] = row[0];
            row[width - 1 + i] = row[width - 1];
        }
        for (int i = 0; i <= radius; i++)
            add_pair(sums, row - i, row + i, i ? weights[i] : weights[0] / 2, width);
    }
    radius = gaussian_kernel(deviations.y, weights);
    memset(to, 0, (size_t)width * (size_t)height * sizeof *to);
    for (int y = 0; y < height; y++)
        for (int i = 0; i <= radius; i++)
            add_pair(&to[y * width], &across[gn_max(y - i, 0) * width],
                     &across[gn_min(y + i, height - 1) * width], i ? weights[i] : weights[0] / 2, width);
}

void gn_plane_blur(const float *from, int width, int height, vec2s deviations, float *to) {
    blur(from, width, height, deviations, to);
}
