/* Pictures and kernels with known properties, for the tests of the filters. */
#pragma once

#include "core/math/map.h"

/* Flat cells of random colours, from 0.2 to 0.8, with slanting borders. */
gn_map patchwork(int width, int height, float cell_px);

gn_map flat_map(int width, int height, float value);

/* Near enough a standard Gaussian's. */
float normal_deviate(uint64_t seed, int index);

/* A copy, with white noise of this standard deviation in each channel. */
gn_map with_noise(const gn_map *picture, float size);

/* It adds up to 1. The turn is anticlockwise. */
gn_map long_gaussian(int side, float along_px, float across_px, float turn_deg);

/* By the definition of OpenCV's filter2D. */
vec3s correlated_at(const gn_map *picture, const gn_map *kernel, int x, int y);

float rms_between(const gn_map *a, const gn_map *b);

/* Frees the map. */
gn_image image_from(gn_map map);

/* In 8-bit steps, over all four bytes. */
int largest_difference(const gn_image *a, const gn_image *b);
