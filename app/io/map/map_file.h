/* Reads and writes maps of floats (core/math/map.h). Each reader allocates its map, which the caller frees,
 * and leaves it empty on failure. Each writer is atomic. Thread-safe. */
#pragma once

#include "core/math/map.h"

enum { GN_MAP_MAX_WIDTH = 16384, GN_MAP_MAX_HEIGHT = 8192 };

/* Returns whether the name ends in .exr or .hdr. */
bool gn_is_map_name(const char *path);

/* Reads OpenEXR or Radiance HDR as a sky: a latitude-longitude map, twice as wide as it is high, with the
 * primaries of Rec. 709. Negative values and NaN become 0. docs/formats.md lists what is converted. */
bool gn_sky_read(const char *path, gn_map *sky, gn_error *error);

/* Works like gn_sky_read for a map of heights, and keeps negative values. */
bool gn_relief_read(const char *path, gn_map *relief, gn_error *error);

/* Reads an 8-bit sRGB image that is twice as wide as it is high, as linear values. */
bool gn_globe_texture_read(const char *path, gn_map *texture, gn_error *error);

/* Reads an 8-bit image of any shape. Its codes are scaled to run from 0 to 1, and are not decoded from
 * sRGB. */
bool gn_mask_read(const char *path, gn_map *mask, gn_error *error);

/* Reads OpenEXR or Radiance HDR of any shape and sign if gn_is_map_name accepts the name, and otherwise works
 * like gn_mask_read. RGB is not converted from its primaries. Fails if a side is longer than `max_side`. */
bool gn_values_read(const char *path, int max_side, gn_map *values, gn_error *error);

/* Works like gn_values_read on OpenEXR or Radiance HDR. Unless `alpha` is NULL, its red gets any alpha that
 * the values are premultiplied by. Zero it first, and free it even after failure. */
bool gn_floats_read(const char *path, int max_side, gn_map *values, gn_map *alpha, gn_error *error);

/* Writes OpenEXR in 32-bit floats, since a sun overflows 16-bit ones. */
bool gn_map_write(const char *path, const gn_map *map, gn_error *error);

/* A picture of 16-bit floats (core/math/half.h). It does not own them. */
typedef struct {
    int width, height;
    int channel_count; /* It is 3, or 4 with alpha. */
    uint16_t *halves;  /* The whole of red comes first, top row first, and then green, blue and alpha. */
} gn_half_picture;

/* Writes OpenEXR. */
bool gn_half_picture_write(const char *path, const gn_half_picture *picture, gn_error *error);

/* Writes OpenEXR if the name ends in .exr, and otherwise an 8-bit image in sRGB. */
bool gn_picture_write(const char *path, const gn_map *map, gn_error *error);

/* Writes OpenEXR if the name ends in .exr, and otherwise an 8-bit image of the values from 0 to 1, without
 * sRGB. */
bool gn_values_write(const char *path, const gn_map *values, gn_error *error);
