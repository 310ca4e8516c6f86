/* Lifted interpolating wavelets on the sphere (Schröder and Sweldens, sections 2.4 to 3). Both transforms
 * work in place and in linear time, on one value for each vertex. A wavelet's coefficient lies at its own
 * vertex, and the first twelve values belong to the icosahedron's scaling functions. A gn_wavelets is
 * read-only once made, so threads may share it. */
#pragma once

#include "core/wavelet/geodesic.h"

typedef enum { GN_WAVELET_BUTTERFLY, GN_WAVELET_LINEAR } gn_wavelet_basis;

/* A wavelet basis, which owns its sphere and arrays. A zeroed basis is empty. */
typedef struct {
    gn_geodesic sphere;
    gn_wavelet_basis basis;
    float *areas; /* Integral of each vertex's finest scaling function. */
    /* Lifting weights on the two ends of each wavelet's edge, which give it an integral of zero. */
    vec2s *lifts;
} gn_wavelets;

/* Builds the basis on a sphere of this level. Fails only when memory runs out, and then leaves the basis
 * empty. */
bool gn_wavelets_init(gn_wavelets *wavelets, int level, gn_wavelet_basis basis, gn_error *error);
void gn_wavelets_free(gn_wavelets *wavelets);

void gn_wavelets_analyse(const gn_wavelets *wavelets, vec3s *values);
void gn_wavelets_synthesise(const gn_wavelets *wavelets, vec3s *values);

/* Takes a flag for each vertex that must stay exact, and replaces the flags with those of the wavelets that
 * affect such a vertex (section 4.2). */
void gn_wavelets_reaching(const gn_wavelets *wavelets, bool *flags);

/* Replaces the values with what the paper's operator T adds to them. T multiplies a wavelet of level j,
 * counted from 0, by its vertex's beta^(j + 1), unless the wavelet is `untouched`. The change is exactly 0 at
 * a vertex that only untouched wavelets affect. */
void gn_wavelets_change(const gn_wavelets *wavelets, const float *betas, const bool *untouched,
                        vec3s *values);
