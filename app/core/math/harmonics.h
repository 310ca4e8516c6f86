/* Real spherical harmonics, orthonormal over the sphere, without the Condon-Shortley sign.
 *
 *   index l (l + 1) + m   0       1       2       3       4         ...
 *   function              0.282   0.489y  0.489z  0.489x  1.093xy   ...
 *
 * Negative m goes with sin(|m| phi), positive m with cos(m phi). The functions are thread-safe. */
#pragma once

#include "core/math/vec.h"

enum { GN_MAX_BAND = 40, GN_MAX_HARMONICS = (GN_MAX_BAND + 1) * (GN_MAX_BAND + 1) };

/* The constants of the Legendre recurrence. They are read-only once made, so threads may share them. */
typedef struct {
    int last_band;
    /* Factors of P(l-1, m) and of P(l-2, m) in the recurrence for P(l, m), indexed [l][m]. */
    float rise[GN_MAX_BAND + 1][GN_MAX_BAND + 1], fall[GN_MAX_BAND + 1][GN_MAX_BAND + 1];
} gn_harmonics;

/* Returns the number of harmonics in bands 0 to `band`. */
static inline int gn_harmonics_count(int band) {
    return (band + 1) * (band + 1);
}

/* Prepares bands 0 to `last_band`, which is at most GN_MAX_BAND. */
void gn_harmonics_init(gn_harmonics *harmonics, int last_band);

/* Writes (last_band + 1)^2 values for a unit direction. */
void gn_harmonics_eval(const gn_harmonics *harmonics, vec3s direction, float *values);
