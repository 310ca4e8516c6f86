/* Reads and writes spectra and re-radiation matrices as CSV files, which docs/formats.md describes.
 * Thread-safe. */
#pragma once

#include "core/error.h"
#include "scene/spectral/spectrum.h"

/* Reads an illuminant, with `channels` 1, or an observer, with 3. The values are divided by the file's
 * largest, and are 0 beyond its wavelengths. */
bool gn_spectrum_read(const char *path, int channels, gn_spectrum *spectrum, gn_error *error);

/* Reads a Donaldson matrix, or a plain reflectance. */
bool gn_reradiation_read(const char *path, gn_reradiation *material, gn_error *error);

/* Writes the spectrum's first channel, atomically. */
bool gn_spectrum_write(const char *path, const gn_spectrum *spectrum, gn_error *error);
