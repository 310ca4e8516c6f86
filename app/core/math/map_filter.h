/* Isotropic filters for latitude-longitude maps, which are correct at the poles and across the seam.
 * Thread-safe. */
#pragma once

#include "core/math/map.h"

typedef struct {
    /* Returns the unnormalised weight for a chord: the straight distance between two unit directions, which
     * is more precise than a cosine at small angles. */
    float (*weight)(const void *context, float chord);
    const void *context;
    float radius_rad; /* Angle beyond which the weight is taken as 0. */
} gn_isotropic_filter;

/* Writes the weighted means for one row of `to`, which is a separate map of the size of `from`. */
void gn_map_filter_row(const gn_map *from, const gn_isotropic_filter *filter, int row, const gn_map *to);

/* Blurs `from` with a Gaussian into `to`, which is a separate map of equal size. */
void gn_map_blur(const gn_map *from, float sigma_rad, const gn_map *to);

/* Fills `to` by bilinear interpolation of a smaller map. Either map may be a band of whole rows. */
void gn_map_enlarge(const gn_map *from, const gn_map *to);

/* Returns the map's integral over the sphere. */
vec3s gn_map_integral(const gn_map *map);
