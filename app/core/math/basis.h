/* Bases for light that arrives from above the desk, where +Z is up. Each basis is orthogonal over the upper
 * hemisphere. A basis is a plain value, so threads may share it. */
#pragma once

#include "core/math/batch.h"
#include "core/math/harmonics.h"

enum { GN_MAX_BASIS = 128, GN_MAX_BASIS_BAND = 14 };

/* The sphere cut into the Voronoi cells of unit seed directions. */
typedef struct {
    int count;
    vec3s seeds[GN_MAX_BASIS];
} gn_partitions;

/* Returns the index of the seed that is nearest to a direction. */
int gn_partition_of(const gn_partitions *partitions, vec3s direction);

/* The first two values are stored in baked files. */
typedef enum {
    GN_BASIS_PARTITIONS = 1, /* Each function is 1 inside one partition and 0 outside. */
    GN_BASIS_HARMONICS = 2,  /* Spherical harmonics with l + m even, ordered by l and then m. */
    GN_BASIS_CELLS           /* Each function is 1 in one cell of a grid over gn_sky_uv, row by row. */
} gn_basis_kind;

/* The desk hides the lower half of the sky, so the harmonic basis treats that half as the mirror image of the
 * upper half. Mirroring leaves no step at the horizon to ring, and zeroes the odd harmonics: bands 0 to 6
 * need 28 coefficients in place of 49. */
typedef struct {
    gn_basis_kind kind;
    int count;        /* Number of functions, at most GN_MAX_BASIS. */
    int coarse_count; /* Number of leading functions that suffice for bounced light. */
    gn_partitions partitions;
    gn_harmonics harmonics;
} gn_basis;

gn_basis gn_basis_partitions(const gn_partitions *partitions);

/* Returns the basis of bands 0 to `last_band`, which is at most GN_MAX_BASIS_BAND. */
gn_basis gn_basis_harmonics(int last_band);

/* Returns the basis of a grid of `across` x `across` cells. */
gn_basis gn_basis_cells(int across);

static inline int gn_basis_cells_across(const gn_basis *basis) {
    return (int)sqrtf((float)basis->count);
}

/* Writes the shade that each function casts on an unoccluded desk: its integral against cos(theta) / pi. */
void gn_basis_open_desk(const gn_basis *basis, float *shades);

/* Writes basis->count values for a unit direction. */
void gn_basis_eval(const gn_basis *basis, vec3s direction, float *values);

/* A batch of unit directions, each with an RGB weight. The directions beyond `count` must be finite too,
 * since vector code reads them. */
typedef struct {
    int count;
    gn_batch_vectors direction, weight;
} gn_weighted_directions;

/* Projects samples onto the basis: adds weight times function k to sums[channel * stride + k], for the first
 * `channels` channels (1 to 3). `count` is the number of functions: basis->count or basis->coarse_count. */
void gn_basis_accumulate(const gn_basis *basis, int count, const gn_weighted_directions *samples,
                         int channels, float *sums, int stride);
