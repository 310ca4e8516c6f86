/* Rotates functions that are given as spherical harmonics, by Euler angles or by zonal harmonics. Rotating f
 * by R gives the function whose value at R d is f(d). Coefficients are ordered as in core/math/harmonics.h. A
 * rotator is read-only once made, so threads may share it. */
#pragma once

#include "core/error.h"
#include "core/math/harmonics.h"

typedef struct gn_rotator gn_rotator;

/* Returns a rotator for bands 0 to `last_band` (at most GN_MAX_BAND), or NULL on failure. */
gn_rotator *gn_rotator_create(int last_band, gn_error *error);
void gn_rotator_destroy(gn_rotator **rotator);

/* Rotates coefficients in place, by ZYZ Euler angles. Rotations about Z are cheap, and a precomputed quarter
 * turn about X makes the rotation about Y one about Z too. */
void gn_rotate_harmonics(const gn_rotator *rotator, mat3s rotation, float *coefficients);

/* Each band is also a weighted sum of its zonal harmonic around fixed axes (Nowrouzezahrai, Simari and
 * Fiume), so that rotating only moves the axes. Using more than the 2 l + 1 axes needed keeps band 40 well
 * conditioned. */
enum { GN_ZONAL_AXES = 128 };

typedef struct {
    float weights[GN_ZONAL_AXES][GN_MAX_BAND + 1];
} gn_zonal_sum;

/* Converts coefficients to zonal weights. Returns false if a band's equations are singular. */
bool gn_zonal_sum_of(const gn_rotator *rotator, const float *coefficients, gn_zonal_sum *sum);

/* Writes the coefficients of the rotated sum. */
void gn_rotate_zonal_sum(const gn_rotator *rotator, mat3s rotation, const gn_zonal_sum *sum,
                         float *coefficients);
