/* All that is learned from skies, and its file (docs/formats.md). */
#pragma once

#include "core/math/gmm.h"

#define GN_SKY_PRIORS_ENDING ".gns"

typedef struct {
    gn_gmm sun_sky; /* of its parameters after the azimuth */
    gn_gmm codes;   /* of the autoencoder */
    gn_gmm ground;  /* of its albedo, as in gn_albedo_from_logs */
    float *weights; /* gn_network_weight_count of them; free it */
} gn_sky_priors;

/* NULL reads those that ship with Gnomon. */
bool gn_sky_priors_read(const char *path, gn_sky_priors *priors, gn_error *error);

bool gn_sky_priors_write(const char *path, const gn_sky_priors *priors, gn_error *error);
