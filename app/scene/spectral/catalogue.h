/* Lights, fluorescent materials and observers by name: built in, or a CSV file. */
#pragma once

#include "core/error.h"
#include "scene/spectral/spectrum.h"

#define GN_DEFAULT_ILLUMINANT "daylight"
#define GN_ILLUMINANT_NAMES \
    "daylight, incandescent, led, blacklight, a temperature such as 4000K, or FILE.csv"

bool gn_is_spectral_file(const char *name);

/* The names of what is built in; NULL past the last. */
const char *gn_illuminant_name(int index);
const char *gn_ink_name(int index);

/* It reads no file. */
bool gn_check_illuminant_name(const char *name, gn_error *error);

/* Of any scale. */
bool gn_illuminant_open(const char *name, gn_spectrum *light, gn_error *error);

bool gn_reradiation_open(const char *name, gn_reradiation *material, gn_error *error);

/* NULL gives the CIE's of 1931. */
bool gn_observer_functions_open(const char *path, gn_spectrum *observer, gn_error *error);
