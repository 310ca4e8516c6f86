/* An environment prefiltered with the zonal harmonic of each spherical-harmonic band (Soler, Bagher and
 * others, "Isotropic Filter Decomposition", equation 11). With the scale used here, a band's map is that band
 * of the environment, and the maps sum to the environment. Threads may sample the bands at once, but not
 * while they are being prefiltered. */
#pragma once

#include "core/math/map.h"

/* An order is a number of bands, from band 0. Bands come in groups of four, since a texel holds four
 * weights. */
enum { GN_ORDER_STEP = 4, GN_MAX_ORDER = 16, GN_ORDERS = GN_MAX_ORDER / GN_ORDER_STEP };

/* How a glossy surface is shaded. GN_FILTERING_AUTO uses the bands, except on a surface that is too smooth
 * for the order, which is filtered directly. The other values force one method. */
typedef enum { GN_FILTERING_AUTO, GN_FILTERING_BANDS, GN_FILTERING_DIRECT } gn_filtering;

/* Parses the argument of --order: 4, 8, 12 or 16. */
bool gn_order_from_text(const char *text, int *order, gn_error *error);

/* One latitude-longitude map for each band. The columns lie as a gn_map's do, but the first and last rows lie
 * on the poles. The values are raised to make up for the mean loss of bilinear interpolation. A zeroed
 * gn_bands is empty. */
typedef struct {
    int order; /* Number of bands that the last prefiltering filled. */
    int columns, rows;
    vec4s *texels; /* Owned texels, as [band][row][column]; each is RGB and a zero. */
} gn_bands;

enum { GN_MAX_BAND_COLUMNS = 1024 };

/* Allocates room for GN_MAX_ORDER bands. `columns` may be up to GN_MAX_BAND_COLUMNS. */
bool gn_bands_alloc(gn_bands *bands, int columns, gn_error *error);
void gn_bands_free(gn_bands *bands);

/* Fills the first `order` bands. The sky may be up to GN_MAX_BAND_COLUMNS wide; 128 columns are enough for a
 * smooth one. */
void gn_bands_prefilter(gn_bands *bands, const gn_map *sky, int order);

/* Interpolates the bands from `first` up to the order, and writes band l to values[l]. */
void gn_bands_sample(const gn_bands *bands, vec3s direction, int first, vec3s values[GN_MAX_ORDER]);
