/* Makes pictures and kernels with known properties, for the tests of the filters. The caller frees every map
 * and image that is returned. */
#pragma once

#include "core/math/map.h"

/* Returns flat cells with slanting borders, in random colours from 0.2 to 0.8. */
gn_map patchwork(int width, int height, float cell_px);

gn_map flat_map(int width, int height, float value);

/* Returns an approximately standard normal number that depends only on the seed and the index. */
float normal_deviate(uint64_t seed, int index);

/* Returns a copy with white noise of standard deviation `size` in each channel. */
gn_map with_noise(const gn_map *picture, float size);

/* Returns an elongated Gaussian kernel that sums to 1. The widths are standard deviations, and the turn is
 * anticlockwise. */
gn_map long_gaussian(int side, float along_px, float across_px, float turn_deg);

/* Correlates the picture with the kernel at one pixel, as OpenCV's filter2D defines it. */
vec3s correlated_at(const gn_map *picture, const gn_map *kernel, int x, int y);

float rms_between(const gn_map *a, const gn_map *b);

/* Converts a map to 8 bits without a transfer curve, and frees the map. */
gn_image image_from(gn_map map);

/* Returns the largest difference in any of the four channels, in 8-bit codes. */
int largest_difference(const gn_image *a, const gn_image *b);
