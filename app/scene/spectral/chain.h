/* Holds spectra and materials as sums of Gaussians, and finds the colour of light after a chain of bounces
 * (Lu and others, "Gaussian Integral Linear Operators for Precomputed Graphics", section 6.1). Wavelengths
 * are measured in the bin indices of spectrum.h. */
#pragma once

#include "core/operator/mixture.h"
#include "scene/spectral/spectrum.h"

/* A material as a linear operator on spectra. Plain reflection is a diagonal of no width, which no Gaussian
 * over two wavelengths can hold, so it is kept apart. A zeroed operator is black. */
typedef struct {
    gn_mixture diagonal; /* Reflectance, as a function of one wavelength. */
    gn_mixture shifted;  /* Fluorescence, as a function of the wavelengths (out, in). */
} gn_spectral_operator;

void gn_spectral_operator_free(gn_spectral_operator *material);

/* Both fits use as few Gaussians as come within a fixed tolerance. Free the result whether or not they
 * succeed. */
bool gn_spectrum_fit(const gn_spectrum *spectrum, gn_mixture *mixture, gn_error *error);
bool gn_reradiation_fit(const gn_reradiation *material, gn_spectral_operator *fitted, gn_error *error);

/* Evaluates a mixture at every bin. */
gn_spectrum gn_spectrum_of(const gn_mixture *mixture);

/* The settings for tracing a path, with buffers that later paths reuse. Zero a chain to start it, and use it
 * from one thread at a time. */
typedef struct {
    /* If true, the materials are composed from the eye's end, as a path tracer meets them, and the light
     * comes last. If false, they are applied to the light one by one. */
    bool forward;
    /* How to keep to `limit`, since the number of Gaussians multiplies at each bounce. Merging has no noise;
     * the alternative, drawing Gaussians at random, has no bias. */
    bool merge;
    int limit; /* Number of Gaussians kept after a bounce; 0 keeps all. */
    gn_random random;
    gn_mixture spectrum; /* The spectrum that leaves the last bounce, set by gn_chain_trace. */
    gn_mixture spare;
    gn_spectral_operator throughputs[2];
} gn_chain;

void gn_chain_free(gn_chain *chain);

/* Bounces the light off `count` materials, at least one, listed in the order in which the light meets
 * them. */
bool gn_chain_trace(gn_chain *chain, const gn_mixture *light, const gn_spectral_operator *const *materials,
                    int count, gn_error *error);

/* Returns the XYZ of the last path's spectrum. */
vec3s gn_chain_xyz(const gn_chain *chain, const gn_mixture *observer);
