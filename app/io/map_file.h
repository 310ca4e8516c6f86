/* Pictures of linear values on disk. */
#pragma once

#include "core/math/map.h"

enum { GN_MAP_MAX_WIDTH = 16384, GN_MAP_MAX_HEIGHT = 8192 };

/* Whether the name ends in .exr or .hdr. */
bool gn_is_map_name(const char *path);

/* Reads OpenEXR or Radiance HDR as a sky: twice as wide as high, with negatives and NaN as 0. OpenCV reads
 * the compressions that tinyexr lacks, but only if OPENCV_IO_ENABLE_OPENEXR=1 is in the environment. */
bool gn_sky_read(const char *path, gn_map *sky, gn_error *error);

/* The same for heights, which may be negative. */
bool gn_relief_read(const char *path, gn_map *relief, gn_error *error);

/* An ordinary sRGB image that is twice as wide as high. */
bool gn_globe_texture_read(const char *path, gn_map *texture, gn_error *error);

/* An ordinary image of any shape, with its stored values from 0 to 1. */
bool gn_mask_read(const char *path, gn_map *mask, gn_error *error);

/* The same, or by its name, OpenEXR or Radiance HDR of any shape and sign. */
bool gn_values_read(const char *path, int max_side, gn_map *values, gn_error *error);

/* Writes OpenEXR atomically, in 32-bit floats, since a sun overflows 16. */
bool gn_map_write(const char *path, const gn_map *map, gn_error *error);

/* The same if the name ends in .exr, and else an ordinary image in sRGB. */
bool gn_picture_write(const char *path, const gn_map *map, gn_error *error);

/* The same, but an ordinary image stores the values as they are. */
bool gn_values_write(const char *path, const gn_map *values, gn_error *error);
