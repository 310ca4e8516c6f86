/* Real spherical harmonics, orthonormal over the sphere, without the Condon-Shortley sign.
 *
 *   index l (l + 1) + m   0       1       2       3       4         ...
 *   function              0.282   0.489y  0.489z  0.489x  1.093xy   ...
 *
 * Negative m goes with sin(|m| phi), positive m with cos(m phi). */
#pragma once

#include "core/math/vec.h"

enum { GN_MAX_BAND = 40, GN_MAX_HARMONICS = (GN_MAX_BAND + 1) * (GN_MAX_BAND + 1) };

/* The constants of the recurrence. Read-only once made, so threads may share it. */
typedef struct {
    int last_band;
    float rise[GN_MAX_BAND + 1][GN_MAX_BAND + 1], fall[GN_MAX_BAND + 1][GN_MAX_BAND + 1]; /* [l][m] */
} gn_harmonics;

static inline int gn_harmonics_through(int band) {
    return (band + 1) * (band + 1);
}

void gn_harmonics_init(gn_harmonics *harmonics, int last_band);

/* Writes (last_band + 1)^2 values for a unit direction. */
void gn_harmonics_eval(const gn_harmonics *harmonics, vec3s direction, float *values);
