/* Computes the gradient of sparse coding's squared error: the correlation of a residual with every filter, at
 * every place and twist (Calian's thesis, sections 6.4.3 to 6.4.5). The work is done in spherical harmonics,
 * where each filter has unit norm. A correlator is read-only once made, so threads may share it. */
#pragma once

#include "core/math/harmonic_rotation.h"
#include "env/sparse/dictionary.h"

typedef struct gn_correlator gn_correlator;

/* How the residual is rotated under filters that are not round. Both give the same result. Round filters need
 * no rotating: for them, correlation is a product in each band. */
typedef enum { GN_GRADIENT_HARMONIC, GN_GRADIENT_ZONAL } gn_gradient_method;

typedef struct {
    const gn_dictionary *dictionary; /* Borrowed dictionary, which must outlive the correlator. */
    gn_gradient_method method;
    int last_band; /* Highest band of harmonics; 0 means 40. */
    int places;    /* Number of filter centres, spread evenly over the sphere; 0 means 2048. */
} gn_correlator_options;

gn_correlator *gn_correlator_create(const gn_correlator_options *options, gn_error *error);
void gn_correlator_destroy(gn_correlator **correlator);

const gn_harmonics *gn_correlator_harmonics(const gn_correlator *correlator);

/* Returns the number of candidates. A candidate is one filter at one place and twist, and they are numbered
 * from 0. */
int gn_candidate_count(const gn_correlator *correlator);

/* Returns a candidate as an atom, in the grey that gives it unit norm. Also writes its harmonic coefficients,
 * unless `coefficients` is NULL. */
gn_atom gn_candidate_atom(const gn_correlator *correlator, int candidate, float *coefficients);

/* Correlates one channel's harmonic coefficients with every candidate, and writes gn_candidate_count
 * values. */
bool gn_correlate(const gn_correlator *correlator, const float *residual, float *correlations,
                  gn_error *error);

/* Projects each channel of a map onto the harmonics. */
void gn_map_harmonics(const gn_map *map, const gn_harmonics *harmonics,
                      float coefficients[3][GN_MAX_HARMONICS]);
