/* An environment prefiltered with each band's zonal harmonic (Soler, Bagher and others, "Isotropic Filter
 * Decomposition", equation 11). Scaled as here, a band's map is that band of the environment, and the maps
 * sum to it. */
#pragma once

#include "core/math/map.h"

/* An order counts bands, from band 0. They come in fours, as a texel holds four weights. */
enum { GN_ORDER_STEP = 4, GN_MAX_ORDER = 16, GN_ORDERS = GN_MAX_ORDER / GN_ORDER_STEP };

/* By default a surface that is too smooth for the order is filtered directly. The others force one way. */
typedef enum { GN_FILTERING_AUTO, GN_FILTERING_BANDS, GN_FILTERING_DIRECT } gn_filtering;

bool gn_order_from_text(const char *text, int *order, gn_error *error);

/* Columns are a gn_map's, but the first and last rows lie on the poles. The values are raised by what
 * bilinear interpolation takes from them on average. Zeroed, it is empty. */
typedef struct {
    int order; /* of the last prefiltering */
    int columns, rows;
    vec4s *texels; /* [band][row][column]: RGB and a zero */
} gn_bands;

enum { GN_MAX_BAND_COLUMNS = 1024 };

bool gn_bands_alloc(gn_bands *bands, int columns, gn_error *error);
void gn_bands_free(gn_bands *bands);

/* The sky may be up to GN_MAX_BAND_COLUMNS wide; 128 texels are enough for a smooth one. */
void gn_bands_prefilter(gn_bands *bands, const gn_map *sky, int order);

/* Interpolates each band from `first` on. */
void gn_bands_sample(const gn_bands *bands, vec3s direction, int first, vec3s values[GN_MAX_ORDER]);
