/* The gradient of sparse coding's squared error: the correlation of a residual with every filter, in every
 * place and at every twist (sections 6.4.3 to 6.4.5). All of it is in spherical harmonics, where the filters
 * have unit length. Read-only once made, so threads may share it. */
#pragma once

#include "core/math/harmonic_rotation.h"
#include "env/sparse/dictionary.h"

typedef struct gn_correlator gn_correlator;

/* How the residual is rotated under filters that are not round. Both give the same result. Round filters need
 * no rotating: for them, correlation is a product in each band. */
typedef enum { GN_GRADIENT_HARMONIC, GN_GRADIENT_ZONAL } gn_gradient_method;

typedef struct {
    const gn_dictionary *dictionary; /* borrowed */
    gn_gradient_method method;
    int last_band; /* 0 means 40 */
    int places;    /* spread evenly over the sphere; 0 means 2048 */
} gn_correlator_options;

gn_correlator *gn_correlator_create(const gn_correlator_options *options, gn_error *error);
void gn_correlator_destroy(gn_correlator **correlator);

const gn_harmonics *gn_correlator_harmonics(const gn_correlator *correlator);

/* A candidate is a filter in a place with a twist. They are numbered from 0. */
int gn_candidate_count(const gn_correlator *correlator);

/* Its colour is the grey that gives it unit length. `coefficients` may be NULL. */
gn_atom gn_candidate_atom(const gn_correlator *correlator, int candidate, float *coefficients);

/* Writes a value for each candidate. */
bool gn_correlate(const gn_correlator *correlator, const float *residual, float *correlations,
                  gn_error *error);

/* A map's coefficients, in each channel. */
void gn_map_harmonics(const gn_map *map, const gn_harmonics *harmonics,
                      float coefficients[3][GN_MAX_HARMONICS]);
