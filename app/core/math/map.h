/* Pictures in linear light, top row first, and their reading as maps of the sphere.
 *
 * On the sphere they are latitude-longitude, as in Blender: +Z in the top row, +X in the middle column, and
 * +Y a quarter from the left. Places are in texels from the top left corner, so centres end in .5. */
#pragma once

#include "core/image.h"
#include "core/math/vec.h"

/* Owns its texels. Zeroed, it is empty. */
typedef struct gn_map {
    int width, height;
    vec3s *texels;
} gn_map;

/* The texels start black. */
bool gn_map_alloc(gn_map *map, int width, int height, gn_error *error);
void gn_map_free(gn_map *map);

static inline vec3s *gn_map_at(const gn_map *map, int column, int row) {
    return map->texels + (size_t)row * (size_t)map->width + (size_t)column;
}

/* Allocates a copy of a part. */
bool gn_map_crop(const gn_map *map, gn_rect part, gn_map *copy, gn_error *error);

/* To and from an opaque image of the same size, whose bytes are in sRGB or else hold the values as they are.
 * The second allocates. */
void gn_map_code(const gn_map *map, bool as_srgb, gn_rect part, const gn_image *image);
bool gn_map_decode(const gn_image *image, bool is_srgb, gn_map *map, gn_error *error);

/* Only the map's size is read by these three. */
vec3s gn_map_direction(const gn_map *map, float column, float row);
vec2s gn_map_place(const gn_map *map, vec3s direction);
float gn_map_solid_angle(const gn_map *map, int row); /* of one texel */

/* Interpolates between the four nearest texels. */
vec3s gn_map_sample(const gn_map *map, vec3s direction);

/* Fills `to` with the means of `from` over each of its texels, which keeps the integral over the sphere. */
void gn_map_resample(const gn_map *from, const gn_map *to);

/* Allocates the same with so many rows, and twice as many columns. */
bool gn_map_resampled(const gn_map *from, int rows, gn_map *to, gn_error *error);

/* The direction of the brightest texel in so many rows from the top. */
vec3s gn_map_brightest(const gn_map *map, int rows);

/* Walks over the texels whose centres lie within an angle of a direction:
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
    double heading[2], step[2]; /* cosine and sine of the azimuth, and of one column's change in it */
} gn_cap;

gn_cap gn_cap_around(const gn_map *map, vec3s axis, float radius_rad);
gn_cap gn_cap_whole(const gn_map *map);
bool gn_cap_next(gn_cap *cap);
