/* Holds everything that is learned from skies, and reads and writes its file (docs/formats.md). Threads may
 * share priors that none of them changes. */
#pragma once

#include "core/math/gmm.h"

#define GN_SKY_PRIORS_ENDING ".gns"

typedef struct {
    gn_gmm sun_sky; /* Prior of the Sun+Sky parameters after the azimuth. */
    gn_gmm codes;   /* Prior of the autoencoder's code. */
    gn_gmm ground;  /* Prior of the ground's albedo, in the form of gn_albedo_from_logs. */
    float *weights; /* The autoencoder's gn_network_weight_count() weights. The caller frees them. */
} gn_sky_priors;

/* Reads priors from a file, or those that ship with Gnomon if `path` is NULL. On failure, `weights` is
 * NULL. */
bool gn_sky_priors_read(const char *path, gn_sky_priors *priors, gn_error *error);

bool gn_sky_priors_write(const char *path, const gn_sky_priors *priors, gn_error *error);
