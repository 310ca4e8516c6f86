/* Coding and reshaping still images with OpenCV. Thread-safe. */
#pragma once

#include "base/image.h"

struct gn_map;

/* Honours EXIF rotation, and drops alpha. */
bool gn_cv_decode_photo(const void *data, size_t size, gn_image *image, gn_error *error);

/* Keeps alpha, ignores EXIF rotation, and shrinks the image to at most `max_side` pixels a side. */
bool gn_cv_decode_texture(const void *data, size_t size, int max_side, gn_image *image, gn_error *error);

/* OpenEXR or Radiance HDR, with the values as they are. */
bool gn_cv_decode_map(const void *data, size_t size, struct gn_map *map, gn_error *error);

/* The bytes of a file with this ending (".png"), or NULL. Free them. */
void *gn_cv_encode(const gn_image *image, const char *ending, size_t *size, gn_error *error);

/* Replaces the image with itself turned clockwise, and then mirrored left to right. */
bool gn_cv_orient(gn_image *image, int quarter_turns, bool mirror, gn_error *error);
