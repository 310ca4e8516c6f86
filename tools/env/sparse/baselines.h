/* What sparse codes are measured against. An error is the L2 distance over the sphere, relative to the
 * signal's own length. */
#pragma once

#include "env/sparse/atom.h"

double gn_map_error(const gn_map *signal, const gn_map *fit);

/* Of a representation that is stored in so many numbers. */
typedef struct {
    int terms, numbers;
    double error;
} gn_baseline;

/* The fewest whole bands of spherical harmonics that take at least `numbers`, for 1 or 3 channels. */
gn_baseline gn_harmonics_baseline(const gn_map *signal, int channels, int numbers);

/* The same for the largest Haar wavelets, made orthonormal over the sphere. Each takes one number for its
 * place. */
bool gn_haar_baseline(const gn_map *signal, int channels, int numbers, gn_baseline *baseline,
                      gn_error *error);
