/* Spectra and re-radiation as dense tables, over bins of wavelength that reach past all that matters on both
 * sides. Plain values. */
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
    float shifted[GN_BINS][GN_BINS]; /* [out][in]: the share of one bin's power that leaves in a later one */
} gn_reradiation;

/* Dense integration: of one bounce, and of what is then seen. */
gn_spectrum gn_spectrum_bounce(const gn_spectrum *light, const gn_reradiation *material);
vec3s gn_spectrum_xyz(const gn_spectrum *light, const gn_spectrum *observer);

/* Scales a light to a Y of 1. One that is mostly ultraviolet stops short of that, once it has as much power
 * there as daylight has in all. Returns its Y. */
float gn_spectrum_normalise(gn_spectrum *light, const gn_spectrum *observer);

/* Linear, with sRGB's primaries. */
vec3s gn_rgb_from_xyz(vec3s xyz);

/* CIELAB, against D65 of a Y of 1; and the CIE 1976 difference, which is the distance there. */
vec3s gn_lab_from_xyz(vec3s xyz);
float gn_delta_e(vec3s xyz, vec3s other_xyz);
