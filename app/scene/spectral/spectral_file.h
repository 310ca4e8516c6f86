/* Spectra and re-radiation matrices as CSV (docs/formats.md). */
#pragma once

#include "core/error.h"
#include "scene/spectral/spectrum.h"

/* A light has 1 channel and an observer 3. Both are 0 beyond their wavelengths. */
bool gn_spectrum_read(const char *path, int channels, gn_spectrum *spectrum, gn_error *error);

/* A matrix, or a reflectance alone. */
bool gn_reradiation_read(const char *path, gn_reradiation *material, gn_error *error);

/* The first channel, atomically. */
bool gn_spectrum_write(const char *path, const gn_spectrum *spectrum, gn_error *error);
