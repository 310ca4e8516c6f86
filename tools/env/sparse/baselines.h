/* The representations that sparse codes are compared with: spherical harmonics and Haar wavelets. An error is
 * the L2 distance over the sphere, relative to the signal's own norm. Thread-safe. */
#pragma once

#include "env/sparse/atom.h"

/* Both maps must have the same size. */
double gn_map_error(const gn_map *signal, const gn_map *fit);

/* The error of a representation with `terms` basis functions, stored in `numbers` numbers. */
typedef struct {
    int terms, numbers;
    double error;
} gn_baseline;

/* Measures the fewest whole bands of spherical harmonics, up to GN_MAX_BAND, that take at least `numbers`
 * numbers. `channels` is 1 or 3. */
gn_baseline gn_harmonics_baseline(const gn_map *signal, int channels, int numbers);

/* Measures the largest Haar wavelets, made orthonormal over the sphere, that take at least `numbers` numbers.
 * Each wavelet needs one extra number for its index. */
bool gn_haar_baseline(const gn_map *signal, int channels, int numbers, gn_baseline *baseline,
                      gn_error *error);
