/* Bases for light that arrives from above the desk. Each is orthogonal over the upper hemisphere. */
#pragma once

#include "core/math/batch.h"
#include "core/math/harmonics.h"

enum { GN_MAX_BASIS = 128, GN_MAX_BASIS_BAND = 14 };

/* The sphere cut into the Voronoi cells of unit seed directions. */
typedef struct {
    int count;
    vec3s seeds[GN_MAX_BASIS];
} gn_partitions;

int gn_partition_of(const gn_partitions *partitions, vec3s direction);

/* The first two values are stored in baked files. */
typedef enum {
    GN_BASIS_PARTITIONS = 1, /* 1 inside a partition and 0 outside */
    GN_BASIS_HARMONICS = 2,  /* spherical harmonics with l + m even, ordered by l and then m */
    GN_BASIS_CELLS           /* 1 inside a cell of a square grid over gn_sky_place, row by row */
} gn_basis_kind;

/* A plain value. The desk hides the lower half of the sky, so the harmonic basis imagines it as the
 * mirror image of the upper half. That leaves no step at the horizon to ring, and zeroes the odd
 * harmonics: bands 0 to 6 need 28 coefficients in place of 49. */
typedef struct {
    gn_basis_kind kind;
    int count;
    int coarse_count; /* this many leading functions are enough for bounced light */
    gn_partitions partitions;
    gn_harmonics harmonics;
} gn_basis;

gn_basis gn_basis_partitions(const gn_partitions *partitions);
gn_basis gn_basis_harmonics(int last_band);
gn_basis gn_basis_cells(int across);

static inline int gn_basis_cells_across(const gn_basis *basis) {
    return (int)sqrtf((float)basis->count);
}

/* The shade of the open desk from each function: its integral against cos(theta) / pi. */
void gn_basis_open_desk(const gn_basis *basis, float *shades);

/* Writes basis->count values for a unit direction. */
void gn_basis_eval(const gn_basis *basis, vec3s direction, float *values);

/* Beyond the count, the directions must be finite. */
typedef struct {
    int count;
    gn_batch_vectors direction, weight;
} gn_weighted_directions;

/* Adds each function's weighted values, for the first `count` functions, which is basis->count or its coarse
 * count. Each of the first `channels` of the weights has its own sums, and those lie `stride` apart. */
void gn_basis_accumulate(const gn_basis *basis, int count, const gn_weighted_directions *samples,
                         int channels, float *sums, int stride);
