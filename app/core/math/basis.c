#include "core/math/basis.h"

#include <string.h>

#include "core/math/sampling.h"
#include "core/vectorised.h"

/* Bounced light has been convolved with a cosine at least twice, which leaves little above this band. */
enum { LAST_COARSE_BAND = 3 };

int gn_partition_of(const gn_partitions *partitions, vec3s direction) {
    int nearest = 0;
    float best = -INFINITY;
    for (int i = 0; i < partitions->count; i++) {
        float cosine = glms_vec3_dot(partitions->seeds[i], direction);
        if (cosine > best) {
            best = cosine;
            nearest = i;
        }
    }
    return nearest;
}

gn_basis gn_basis_partitions(const gn_partitions *partitions) {
    return (gn_basis){.kind = GN_BASIS_PARTITIONS,
                      .count = partitions->count,
                      .coarse_count = partitions->count,
                      .partitions = *partitions};
}

gn_basis gn_basis_cells(int across) {
    return (gn_basis){.kind = GN_BASIS_CELLS, .count = across * across, .coarse_count = across * across};
}

/* Returns the index of the only function that is not zero in a direction. The basis must not be harmonic. */
static int nonzero_function(const gn_basis *basis, vec3s direction) {
    if (basis->kind == GN_BASIS_PARTITIONS)
        return gn_partition_of(&basis->partitions, direction);
    int across = gn_basis_cells_across(basis);
    vec2s uv = glms_vec2_scale(gn_sky_uv(direction), (float)across);
    return gn_clamp((int)uv.y, 0, across - 1) * across + gn_clamp((int)uv.x, 0, across - 1);
}

static int even_harmonics_count(int band) {
    return (band + 1) * (band + 2) / 2;
}

gn_basis gn_basis_harmonics(int last_band) {
    gn_basis basis = {.kind = GN_BASIS_HARMONICS,
                      .count = even_harmonics_count(last_band),
                      .coarse_count = even_harmonics_count(gn_min(last_band, LAST_COARSE_BAND))};
    gn_harmonics_init(&basis.harmonics, last_band);
    return basis;
}

void gn_basis_open_desk(const gn_basis *basis, float *shades) {
    const uint32_t samples = 4096, centring = (1u << 31) / samples;
    float values[GN_MAX_BASIS];
    memset(shades, 0, (size_t)basis->count * sizeof *shades);
    for (uint32_t i = 0; i < samples; i++) {
        gn_basis_eval(basis, gn_sample_cosine(gn_sobol(i, centring, centring)), values);
        for (int k = 0; k < basis->count; k++)
            shades[k] += values[k] / (float)samples;
    }
}

void gn_basis_eval(const gn_basis *basis, vec3s direction, float *values) {
    if (basis->kind != GN_BASIS_HARMONICS) {
        memset(values, 0, (size_t)basis->count * sizeof *values);
        values[nonzero_function(basis, direction)] = 1;
        return;
    }
    float all[GN_MAX_HARMONICS];
    gn_harmonics_eval(&basis->harmonics, direction, all);
    for (int l = 0; l <= basis->harmonics.last_band; l++)
        for (int m = -l; m <= l; m += 2)
            *values++ = all[l * (l + 1) + m];
}

typedef float lanes __attribute__((vector_size(GN_LANES * sizeof(float)), aligned(4), may_alias));

/* Runs gn_harmonics_eval's recurrence for GN_LANES directions at once, and sums only the even harmonics. */
GN_VECTORISED static void add_harmonics(const gn_harmonics *harmonics, int last_band,
                                        const gn_batch_vectors *directions, int first, const float *weights,
                                        lanes *sums) {
    const lanes x = *(const lanes *)&directions->x[first], y = *(const lanes *)&directions->y[first],
                z = *(const lanes *)&directions->z[first], zero = {0};
    lanes cosine = *(const lanes *)weights, sine = zero;
    for (int m = 0; m <= last_band; m++) {
        lanes legendre = zero + harmonics->rise[m][m], previous = zero;
        for (int l = m; l <= last_band; l++) {
            if (l > m) {
                lanes next = harmonics->rise[l][m] * z * legendre - harmonics->fall[l][m] * previous;
                previous = legendre;
                legendre = next;
            }
            if ((l + m) % 2 == 0) {
                sums[l * (l + 1) / 2 + (l - m) / 2] += legendre * sine;
                sums[l * (l + 1) / 2 + (l + m) / 2] += legendre * cosine;
            }
        }
        lanes next_cosine = cosine * x - sine * y;
        sine = cosine * y + sine * x;
        cosine = next_cosine;
    }
}

static void accumulate_harmonics(const gn_basis *basis, int count, const gn_weighted_directions *samples,
                                 const float *weights, float *sums) {
    lanes partial[GN_MAX_BASIS];
    memset(partial, 0, (size_t)count * sizeof *partial);
    int last_band = count < basis->count ? LAST_COARSE_BAND : basis->harmonics.last_band;
    for (int first = 0; first < samples->count; first += GN_LANES) {
        float padded[GN_LANES] = {0};
        bool is_whole = first + GN_LANES <= samples->count;
        if (!is_whole)
            memcpy(padded, weights + first, (size_t)(samples->count - first) * sizeof *weights);
        add_harmonics(&basis->harmonics, last_band, &samples->direction, first,
                      is_whole ? weights + first : padded, partial);
    }
    for (int lane = 0; lane < GN_LANES; lane++)
        for (int k = 0; k < count; k++)
            sums[k] += partial[k][lane];
}

void gn_basis_accumulate(const gn_basis *basis, int count, const gn_weighted_directions *samples,
                         int channels, float *sums, int stride) {
    const float *weights[] = {samples->weight.x, samples->weight.y, samples->weight.z};
    if (basis->kind == GN_BASIS_HARMONICS) {
        for (int c = 0; samples->count && c < gn_min(channels, 3); c++)
            accumulate_harmonics(basis, count, samples, weights[c], sums + c * stride);
        return;
    }
    for (int i = 0; i < samples->count; i++) {
        int function = nonzero_function(basis, gn_batch_get(&samples->direction, i));
        for (int c = 0; c < gn_min(channels, 3); c++)
            sums[c * stride + function] += weights[c][i];
    }
}
