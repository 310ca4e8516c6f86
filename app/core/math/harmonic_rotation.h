/* Rotates functions that are given as spherical harmonics, in two ways. Read-only once made, so threads may
 * share it. Rotating f by R gives the function whose value at R d is f(d). */
#pragma once

#include "core/error.h"
#include "core/math/harmonics.h"

typedef struct gn_rotator gn_rotator;

gn_rotator *gn_rotator_create(int last_band, gn_error *error);
void gn_rotator_destroy(gn_rotator **rotator);

/* By Euler angles, in place: turns about Z are trivial, and a fixed quarter turn makes the one about Y
 * another. */
void gn_rotate_harmonics(const gn_rotator *rotator, mat3s rotation, float *coefficients);

/* Each band is also a sum of its zonal harmonic around fixed axes (Nowrouzezahrai, Simari and Fiume), and
 * rotating then only moves the axes. There are more than the 2 l + 1 needed, which keeps band 40 well
 * conditioned. */
enum { GN_ZONAL_AXES = 128 };

typedef struct {
    float weights[GN_ZONAL_AXES][GN_MAX_BAND + 1];
} gn_zonal_sum;

bool gn_zonal_sum_of(const gn_rotator *rotator, const float *coefficients, gn_zonal_sum *sum);
void gn_rotate_zonal_sum(const gn_rotator *rotator, mat3s rotation, const gn_zonal_sum *sum,
                         float *coefficients);
