#include "core/math/map.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/sampling.h"

bool gn_map_alloc(gn_map *map, int width, int height, gn_error *error) {
    *map = (gn_map){width, height, gn_alloc((size_t)width * (size_t)height, sizeof(vec3s), error)};
    return map->texels != NULL;
}

void gn_map_free(gn_map *map) {
    free(map->texels);
    *map = (gn_map){0};
}

bool gn_map_crop(const gn_map *map, gn_rect part, gn_map *copy, gn_error *error) {
    if (!gn_map_alloc(copy, part.right - part.left, part.bottom - part.top, error))
        return false;
    for (int row = 0; row < copy->height; row++)
        memcpy(gn_map_at(copy, 0, row), gn_map_at(map, part.left, part.top + row),
               (size_t)copy->width * sizeof(vec3s));
    return true;
}

void gn_map_encode(const gn_map *map, bool as_srgb, gn_rect part, const gn_image *image) {
    for (int row = part.top; row < part.bottom; row++)
        for (int column = part.left; column < part.right; column++) {
            vec3s value = gn_saturate(*gn_map_at(map, column, row));
            uint8_t *pixel = gn_image_at(image, column, row);
            for (int c = 0; c < 3; c++)
                pixel[2 - c] =
                    (uint8_t)lroundf(255 * (as_srgb ? gn_srgb_from_linear(value.raw[c]) : value.raw[c]));
            pixel[3] = 255;
        }
}

bool gn_map_decode(const gn_image *image, bool is_srgb, gn_map *map, gn_error *error) {
    float values[256];
    for (int i = 0; i < GN_COUNT(values); i++)
        values[i] = is_srgb ? gn_linear_from_srgb((float)i / 255) : (float)i / 255;
    if (!gn_map_alloc(map, image->width, image->height, error))
        return false;
    for (int row = 0; row < map->height; row++)
        for (int column = 0; column < map->width; column++)
            for (int c = 0; c < 3; c++)
                gn_map_at(map, column, row)->raw[c] =
                    values[gn_pixel_channel(gn_image_at(image, column, row), c)];
    return true;
}

vec3s gn_map_direction(const gn_map *map, float column, float row) {
    float polar = GLM_PIf * row / (float)map->height;
    vec3s heading = gn_direction_at(0, 0.5f - column / (float)map->width);
    return gn_vec3(heading.x * sinf(polar), heading.y * sinf(polar), cosf(polar));
}

vec2s gn_map_coordinates(const gn_map *map, vec3s direction) {
    return gn_vec2((0.5f - atan2f(direction.y, direction.x) / (2 * GLM_PIf)) * (float)map->width,
                   atan2f(hypotf(direction.x, direction.y), direction.z) / GLM_PIf * (float)map->height);
}

static double z_at_top_of(const gn_map *map, int row) {
    return cos(GLM_PI * row / map->height);
}

float gn_map_solid_angle(const gn_map *map, int row) {
    return (float)(2 * GLM_PI / map->width * (z_at_top_of(map, row) - z_at_top_of(map, row + 1)));
}

static int wrapped(int column, int width) {
    return (column % width + width) % width;
}

vec3s gn_map_sample(const gn_map *map, vec3s direction) {
    vec2s coordinates = glms_vec2_subs(gn_map_coordinates(map, direction), 0.5f);
    int left = (int)floorf(coordinates.x), top = (int)floorf(coordinates.y);
    vec3s rows[2];
    for (int i = 0; i < 2; i++) {
        const vec3s *row = gn_map_at(map, 0, gn_clamp(top + i, 0, map->height - 1));
        rows[i] = glms_vec3_lerp(row[wrapped(left, map->width)], row[wrapped(left + 1, map->width)],
                                 coordinates.x - (float)left);
    }
    return glms_vec3_lerp(rows[0], rows[1], coordinates.y - (float)top);
}

static void add_row(const vec3s *from, int from_width, float weight, vec3s *to, int to_width) {
    /* In units of 1 / (from_width * to_width) of the row, every border is a whole number. */
    for (int source = 0, target = 0, at = 0; source < from_width;) {
        int end = gn_min((source + 1) * to_width, (target + 1) * from_width);
        to[target] = gn_along(to[target], from[source], weight * (float)(end - at) / (float)from_width);
        at = end;
        source += at == (source + 1) * to_width;
        target += at == (target + 1) * from_width;
    }
}

void gn_map_resample(const gn_map *from, const gn_map *to) {
    for (int row = 0; row < to->height; row++) {
        double top = z_at_top_of(to, row), bottom = z_at_top_of(to, row + 1);
        for (int column = 0; column < to->width; column++)
            *gn_map_at(to, column, row) = gn_grey(0);
        for (int source = row * from->height / to->height; source * to->height < (row + 1) * from->height;
             source++) {
            double shared =
                fmin(top, z_at_top_of(from, source)) - fmax(bottom, z_at_top_of(from, source + 1));
            add_row(gn_map_at(from, 0, source), from->width, (float)(shared / (top - bottom)),
                    gn_map_at(to, 0, row), to->width);
        }
    }
}

bool gn_map_resampled(const gn_map *from, int rows, gn_map *to, gn_error *error) {
    if (!gn_map_alloc(to, 2 * rows, rows, error))
        return false;
    gn_map_resample(from, to);
    return true;
}

vec3s gn_map_brightest(const gn_map *map, int rows) {
    int best = 0;
    for (int i = 0; i < map->width * rows; i++)
        best = gn_mean3(map->texels[i]) > gn_mean3(map->texels[best]) ? i : best;
    int row = best / map->width;
    return gn_map_direction(map, (float)(best % map->width) + 0.5f, (float)row + 0.5f);
}

gn_cap gn_cap_whole(const gn_map *map) {
    gn_cap cap = gn_cap_around(map, gn_vec3(0, 0, 1), GLM_PIf);
    cap.cos_radius = -2; /* This is far enough below -1 that rounding excludes no texel. */
    return cap;
}

gn_cap gn_cap_around(const gn_map *map, vec3s axis, float radius_rad) {
    float middle = gn_map_coordinates(map, axis).y - 0.5f,
          half_extent = fminf(radius_rad / GLM_PIf, 1) * (float)map->height;
    return (gn_cap){.map = map,
                    .axis = axis,
                    .cos_radius = cosf(fminf(radius_rad, GLM_PIf)),
                    .row = gn_max((int)ceilf(middle - half_extent), 0) - 1,
                    .last_row = gn_min((int)floorf(middle + half_extent), map->height - 1),
                    .step = {cos(2 * GLM_PI / map->width), -sin(2 * GLM_PI / map->width)}};
}

static void start_row(gn_cap *cap) {
    const gn_map *map = cap->map;
    float polar = GLM_PIf * ((float)cap->row + 0.5f) / (float)map->height;
    cap->direction.z = cosf(polar);
    cap->sin_polar = sinf(polar);
    cap->solid_angle = gn_map_solid_angle(map, cap->row);

    /* The spherical law of cosines gives the azimuth at which the row leaves the cap. */
    float cosine = (cap->cos_radius - cap->direction.z * cap->axis.z) /
                   fmaxf(cap->sin_polar * hypotf(cap->axis.x, cap->axis.y), 1e-12f);
    float middle = gn_map_coordinates(map, cap->axis).x - 0.5f,
          half_extent = acosf(glm_clamp(cosine, -1, 1)) / (2 * GLM_PIf) * (float)map->width;
    cap->column = (int)ceilf(middle - half_extent);
    cap->last_column = gn_min((int)floorf(middle + half_extent), cap->column + map->width - 1);
    double azimuth = GLM_PI * (1 - (2.0 * cap->column + 1) / map->width);
    cap->heading[0] = cos(azimuth);
    cap->heading[1] = sin(azimuth);
}

bool gn_cap_next(gn_cap *cap) {
    double cosine = cap->heading[0], sine = cap->heading[1];
    cap->heading[0] = cosine * cap->step[0] - sine * cap->step[1];
    cap->heading[1] = sine * cap->step[0] + cosine * cap->step[1];
    for (cap->column++; cap->column > cap->last_column; start_row(cap))
        if (++cap->row > cap->last_row)
            return false;
    cap->texel = gn_map_at(cap->map, wrapped(cap->column, cap->map->width), cap->row);
    cap->direction.x = cap->sin_polar * (float)cap->heading[0];
    cap->direction.y = cap->sin_polar * (float)cap->heading[1];
    return true;
}
