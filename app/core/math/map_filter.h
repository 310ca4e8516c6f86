/* Round filters on latitude-longitude maps, true to the sphere: poles and seam included. */
#pragma once

#include "core/math/map.h"

typedef struct {
    /* Of the straight distance between two unit directions, which keeps small angles exact. Any scale. */
    float (*weight)(const void *context, float chord);
    const void *context;
    float radius_rad;
} gn_round_filter;

/* Writes the weighted means for one row of `to`, which is another map of the same size. */
void gn_map_filter_row(const gn_map *from, const gn_round_filter *filter, int row, const gn_map *to);

/* The same for every row, with a Gaussian of this standard deviation. */
void gn_map_blur(const gn_map *from, float spread_rad, const gn_map *to);

/* Fills `to` by interpolating between the texels of a smaller map. Either may be a band of whole rows. */
void gn_map_enlarge(const gn_map *from, const gn_map *to);

/* Over the sphere. */
vec3s gn_map_integral(const gn_map *map);
