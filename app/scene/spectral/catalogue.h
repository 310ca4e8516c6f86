/* Looks up illuminants, fluorescent materials and observers, by a built-in name or the path of a CSV file.
 * Thread-safe. */
#pragma once

#include "core/error.h"
#include "scene/spectral/spectrum.h"

#define GN_DEFAULT_ILLUMINANT "daylight"
#define GN_ILLUMINANT_NAMES \
    "daylight, incandescent, led, blacklight, a temperature such as 4000K, or FILE.csv"

bool gn_is_spectral_file(const char *name);

/* These functions return the name of a built-in illuminant or ink, or NULL past the last. */
const char *gn_illuminant_name(int index);
const char *gn_ink_name(int index);

/* Fails unless the name is one of GN_ILLUMINANT_NAMES. Reads no file. */
bool gn_check_illuminant_name(const char *name, gn_error *error);

/* Gets an illuminant's spectrum. Its scale is arbitrary; see gn_spectrum_normalise. */
bool gn_illuminant_open(const char *name, gn_spectrum *light, gn_error *error);

/* Gets a built-in ink, or reads a material's file. */
bool gn_reradiation_open(const char *name, gn_reradiation *material, gn_error *error);

/* Reads colour-matching functions. A NULL path gives the CIE 1931 observer. */
bool gn_observer_functions_open(const char *path, gn_spectrum *observer, gn_error *error);
