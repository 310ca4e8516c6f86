/* Pictures in linear RGB, top row first, which can also be read as maps of the sphere.
 *
 * On the sphere a map is latitude-longitude, as in Blender: +Z in the top row, +X in the middle column, and
 * +Y a quarter from the left. Coordinates are in texels from the top left corner, so centres end in .5.
 *
 * Threads may share a map as long as none writes texels that another uses. A const gn_map fixes only the
 * size, so functions write their results through one. */
#pragma once

#include "core/image.h"
#include "core/math/vec.h"

/* A map owns its texels. A zeroed map is empty. */
typedef struct gn_map {
    int width, height;
    vec3s *texels;
} gn_map;

/* Allocates black texels. The caller frees them with gn_map_free, as for every map that is allocated
 * below. */
bool gn_map_alloc(gn_map *map, int width, int height, gn_error *error);
void gn_map_free(gn_map *map);

static inline vec3s *gn_map_at(const gn_map *map, int column, int row) {
    return map->texels + (size_t)row * (size_t)map->width + (size_t)column;
}

/* Allocates a copy of a rectangle that lies inside the map. */
bool gn_map_crop(const gn_map *map, gn_rect part, gn_map *copy, gn_error *error);

/* Writes a rectangle of the map into an image of the map's size, as opaque pixels. Values are clamped from 0
 * to 1, and are stored in sRGB if `as_srgb` is set and linearly otherwise. */
void gn_map_encode(const gn_map *map, bool as_srgb, gn_rect part, const gn_image *image);

/* Allocates a map of an image's values from 0 to 1, and decodes them from sRGB if `is_srgb` is set. */
bool gn_map_decode(const gn_image *image, bool is_srgb, gn_map *map, gn_error *error);

/* These two functions convert between texel coordinates and unit directions. Both read only the map's
 * size. */
vec3s gn_map_direction(const gn_map *map, float column, float row);
vec2s gn_map_coordinates(const gn_map *map, vec3s direction);

/* Returns the solid angle of one texel in a row, in steradians. Reads only the map's size. */
float gn_map_solid_angle(const gn_map *map, int row);

/* Returns the value in a direction, interpolated between the four nearest texels. */
vec3s gn_map_sample(const gn_map *map, vec3s direction);

/* Fills `to` with the means of `from` over each of its texels, which keeps the integral over the sphere. */
void gn_map_resample(const gn_map *from, const gn_map *to);

/* Allocates a map of `rows` rows and twice as many columns, and fills it with gn_map_resample. */
bool gn_map_resampled(const gn_map *from, int rows, gn_map *to, gn_error *error);

/* Returns the direction of the brightest texel in the top `rows` rows. */
vec3s gn_map_brightest(const gn_map *map, int rows);

/* An iterator over a spherical cap: the texels whose centres lie within an angle of a direction. It borrows
 * the map.
 *
 *     for (gn_cap cap = gn_cap_around(map, direction, radius_rad); gn_cap_next(&cap);) ... */
typedef struct {
    vec3s *texel;
    vec3s direction;
    float solid_angle;

    /* The rest is private. */
    const gn_map *map;
    vec3s axis;
    float cos_radius, sin_polar;
    int row, last_row, column, last_column;
    double heading[2], step[2]; /* Cosine and sine of the azimuth, and of its change for each column. */
} gn_cap;

gn_cap gn_cap_around(const gn_map *map, vec3s axis, float radius_rad);
gn_cap gn_cap_whole(const gn_map *map);

/* Moves to the next texel, and sets `texel`, `direction` and `solid_angle`. Returns false after the last. */
bool gn_cap_next(gn_cap *cap);
