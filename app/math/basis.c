#include "math/basis.h"

#include <string.h>

#include "math/sampling.h"

/* Bounced light has met a cosine at least twice, which leaves little above this band. */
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

static int even_harmonics_through(int band) {
    return (band + 1) * (band + 2) / 2;
}

gn_basis gn_basis_harmonics(int last_band) {
    gn_basis basis = {.kind = GN_BASIS_HARMONICS,
                      .count = even_harmonics_through(last_band),
                      .coarse_count = even_harmonics_through(gn_min(last_band, LAST_COARSE_BAND))};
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
    if (basis->kind == GN_BASIS_PARTITIONS) {
        memset(values, 0, (size_t)basis->count * sizeof *values);
        values[gn_partition_of(&basis->partitions, direction)] = 1;
        return;
    }
    float all[GN_MAX_HARMONICS];
    gn_harmonics_eval(&basis->harmonics, direction, all);
    for (int l = 0; l <= basis->harmonics.last_band; l++)
        for (int m = -l; m <= l; m += 2)
            *values++ = all[l * (l + 1) + m];
}
