/* Spectra and materials as Gaussians over the bins' numbers, and the colour of light after a chain of bounces
 * (the paper's section 6). */
#pragma once

#include "core/operator/mixture.h"
#include "scene/spectral/spectrum.h"

/* Plain reflection has no width, so it is a factor of its own. Zeroed, it is black. */
typedef struct {
    gn_mixture diagonal; /* over one wavelength */
    gn_mixture shifted;  /* over (out, in) */
} gn_spectral_operator;

void gn_spectral_operator_free(gn_spectral_operator *material);

/* These take as few Gaussians as come close. Free the result whether or not they succeed. */
bool gn_spectrum_fit(const gn_spectrum *spectrum, gn_mixture *mixture, gn_error *error);
bool gn_reradiation_fit(const gn_reradiation *material, gn_spectral_operator *fitted, gn_error *error);

gn_spectrum gn_spectrum_of(const gn_mixture *mixture);

/* One path's settings, and its room, which later paths use again. Use it from one thread. */
typedef struct {
    /* Forward composes the materials from the eye's end, as a path tracer meets them, and the light comes
     * last. Backward applies them to the light, one by one. */
    bool forward;

    /* The Gaussians multiply at each bounce. With a limit, so many are then drawn at random, which has no
     * bias, or the rest are merged into them, which has no noise. */
    bool merge;
    int limit;
    gn_random random;

    gn_mixture spectrum; /* what arrived, after gn_chain_follow */
    gn_mixture spare;
    gn_spectral_operator throughputs[2];
} gn_chain;

void gn_chain_free(gn_chain *chain);

/* There is at least one material, in the order that the light meets them. */
bool gn_chain_follow(gn_chain *chain, const gn_mixture *light, const gn_spectral_operator *const *materials,
                     int count, gn_error *error);

/* Of what arrived. */
vec3s gn_chain_xyz(const gn_chain *chain, const gn_mixture *observer);
