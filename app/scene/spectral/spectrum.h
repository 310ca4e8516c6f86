/* Spectra and re-radiation matrices as dense tables, in 5 nm bins from 280 to 835 nm. They are plain values,
 * so threads may share them. */
#pragma once

#include "core/math/vec.h"

enum { GN_BINS = 112, GN_FIRST_NM = 280, GN_BIN_NM = 5 };

static inline float gn_bin_nm(int bin) {
    return (float)(GN_FIRST_NM + GN_BIN_NM * bin);
}

/* A light's power, or a reflectance, in three equal channels; or an observer's x, y and z. */
typedef struct {
    vec3s bins[GN_BINS];
} gn_spectrum;

typedef struct {
    gn_spectrum reflectance;
    /* Fraction of bin `in`'s power that leaves in a longer bin `out`, as [out][in]. */
    float shifted[GN_BINS][GN_BINS];
} gn_reradiation;

/* Returns the light's spectrum after one bounce off the material. */
gn_spectrum gn_spectrum_bounce(const gn_spectrum *light, const gn_reradiation *material);

/* Returns the XYZ that the observer sees, as a plain sum over the bins. */
vec3s gn_spectrum_xyz(const gn_spectrum *light, const gn_spectrum *observer);

/* Scales a light to a Y of 1, and returns the Y that it reached. A mostly ultraviolet light stops short,
 * where its ultraviolet power equals the whole power of daylight with a Y of 1. */
float gn_spectrum_normalise(gn_spectrum *light, const gn_spectrum *observer);

/* Returns linear RGB with sRGB's primaries. */
vec3s gn_rgb_from_xyz(vec3s xyz);

/* Returns CIELAB, relative to a D65 white with a Y of 1. */
vec3s gn_lab_from_xyz(vec3s xyz);

/* Returns the CIE 1976 colour difference, which is the distance in CIELAB. */
float gn_delta_e(vec3s xyz, vec3s other_xyz);
