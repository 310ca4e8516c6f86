/* Lifted interpolating wavelets on the sphere (Schröder and Sweldens, sections 2.4 to 3). Both transforms
 * work in place and in linear time, on one value for each vertex. A wavelet's coefficient lies at its own
 * vertex, and the first twelve are the icosahedron's scaling functions. Read-only once made, so threads may
 * share it. */
#pragma once

#include "core/wavelet/geodesic.h"

typedef enum { GN_WAVELET_BUTTERFLY, GN_WAVELET_LINEAR } gn_wavelet_basis;

/* Zeroed, it is empty. */
typedef struct {
    gn_geodesic sphere;
    gn_wavelet_basis basis;
    float *areas; /* the integral of each finest scaling function */
    vec2s *lifts; /* the weights on a wavelet's two ends that give it an integral of zero */
} gn_wavelets;

bool gn_wavelets_init(gn_wavelets *wavelets, int level, gn_wavelet_basis basis, gn_error *error);
void gn_wavelets_free(gn_wavelets *wavelets);

void gn_wavelets_analyse(const gn_wavelets *wavelets, vec3s *values);
void gn_wavelets_synthesise(const gn_wavelets *wavelets, vec3s *values);

/* Turns flags on the vertices that must stay exact into flags on the wavelets that reach them
 * (section 4.2). */
void gn_wavelets_reaching(const gn_wavelets *wavelets, bool *flags);

/* Replaces values by what the operator T adds to them. It multiplies a wavelet of level j, counted from 0, by
 * its vertex's beta^(j + 1), unless it is `untouched`. Where only those reach, the change is exactly 0. */
void gn_wavelets_change(const gn_wavelets *wavelets, const float *betas, const bool *untouched,
                        vec3s *values);
