#include "light/foreground/pool.h"

#include <string.h>

#include "core/vectorised.h"

static const float RARE_CELLS = 3.5f; /* Each bin starts as if it held so many cells with a value of 0. */

GN_VECTORISED static void find_bins(const gn_cells *restrict cells, const gn_binning *scheme, int start,
                                    int end, uint16_t *restrict bins) {
    const float recalled_share = scheme->of_residuals;
    const vec3s scale = glms_vec3_div(gn_grey(1), scheme->size),
                offset = glms_vec3_sub(gn_grey(GN_COLOUR_BINS / 2.0f), glms_vec3_mul(scheme->centre, scale));
    for (int i = start; i < end; i++) {
        int bin = 0;
        for (int c = 0; c < 3; c++) {
            const float place =
                (cells->seen[c][i] - recalled_share * cells->recalled[c][i]) * scale.raw[c] + offset.raw[c];
            bin = bin * GN_COLOUR_BINS + gn_clamp((int)place, 1, GN_COLOUR_BINS - 2);
        }
        bins[i] = (uint16_t)bin;
    }
}

/* Filters with 1 2 1 along one axis of the bins. */
GN_VECTORISED static void blur_bins(const float *restrict from, int stride, float *restrict to) {
    for (int i = stride; i < 2 * GN_COLOUR_BIN_COUNT - stride; i++)
        to[i] = (from[i - stride] + 2 * from[i] + from[i + stride]) / 4;
    memset(to, 0, (size_t)stride * sizeof *to);
    memset(to + (ptrdiff_t)2 * GN_COLOUR_BIN_COUNT - stride, 0, (size_t)stride * sizeof *to);
}

void gn_pool_by_colour(gn_colour_pool *pool, const gn_cells *cells, gn_rect rect, const gn_binning *scheme,
                       const float *weights, float *values) {
    vec2s *sums = pool->sums[0], *other = pool->sums[1];
    memset(sums, 0, sizeof pool->sums[0]);
    for (int y = rect.top; y < rect.bottom; y++) {
        const int start = y * cells->columns + rect.left, end = y * cells->columns + rect.right;
        find_bins(cells, scheme, start, end, pool->bins);
        for (int i = start; i < end; i++)
            if (weights[i] > 0)
                sums[pool->bins[i]] =
                    glms_vec2_muladds(gn_vec2(values[i], 1), weights[i], sums[pool->bins[i]]);
    }
    blur_bins((float *)sums, 2, (float *)other);
    blur_bins((float *)other, 2 * GN_COLOUR_BINS, (float *)sums);
    blur_bins((float *)sums, 2 * GN_COLOUR_BINS * GN_COLOUR_BINS, (float *)other);
    for (int y = rect.top; y < rect.bottom; y++)
        for (int i = y * cells->columns + rect.left; i < y * cells->columns + rect.right; i++)
            values[i] = other[pool->bins[i]].x / (other[pool->bins[i]].y + RARE_CELLS);
}
