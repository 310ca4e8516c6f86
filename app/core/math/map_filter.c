#include "core/math/map_filter.h"

#include <string.h>

static void add_scaled(float *restrict to, const float *restrict from, float weight, int texels) {
    for (int i = 0; i < 3 * texels; i++)
        to[i] += weight * from[i];
}

/* Every texel of a row has the first texel's kernel, shifted, so each tap adds a whole row. */
void gn_map_filter_row(const gn_map *from, const gn_isotropic_filter *filter, int row, const gn_map *to) {
    int width = from->width;
    float *sums = (float *)gn_map_at(to, 0, row), total = 0;
    vec3s axis = gn_map_direction(from, 0.5f, (float)row + 0.5f);
    memset(sums, 0, (size_t)width * sizeof(vec3s));
    for (gn_cap cap = gn_cap_around(from, axis, filter->radius_rad); gn_cap_next(&cap);) {
        float weight =
            cap.solid_angle * filter->weight(filter->context, glms_vec3_distance(axis, cap.direction));
        if (weight <= 0)
            continue;
        int shift = (int)((cap.texel - from->texels) % width);
        add_scaled(sums, (const float *)cap.texel, weight, width - shift);
        add_scaled(sums + 3 * (width - shift), (const float *)(cap.texel - shift), weight, shift);
        total += weight;
    }
    for (int i = 0; i < 3 * width; i++)
        sums[i] = total > 0 ? sums[i] / total : ((const float *)gn_map_at(from, 0, row))[i];
}

static float gaussian(const void *sigma_rad, float chord) {
    float sigmas = chord / *(const float *)sigma_rad;
    return expf(-sigmas * sigmas / 2);
}

void gn_map_blur(const gn_map *from, float sigma_rad, const gn_map *to) {
    for (int row = 0; row < from->height; row++)
        gn_map_filter_row(
            from,
            &(gn_isotropic_filter){.weight = gaussian, .context = &sigma_rad, .radius_rad = 3 * sigma_rad},
            row, to);
}

void gn_map_enlarge(const gn_map *from, const gn_map *to) {
    for (int row = 0; row < to->height; row++) {
        float y = fmaxf(((float)row + 0.5f) * (float)from->height / (float)to->height - 0.5f, 0);
        const vec3s *above = gn_map_at(from, 0, (int)y),
                    *below = gn_map_at(from, 0, gn_min((int)y + 1, from->height - 1));
        float down = y - (float)(int)y;
        for (int column = 0; column < to->width; column++) {
            float x = ((float)column + 0.5f) * (float)from->width / (float)to->width + 0.5f;
            int right = (int)x < from->width ? (int)x : 0, left = (right ? right : from->width) - 1;
            *gn_map_at(to, column, row) =
                glms_vec3_lerp(glms_vec3_lerp(above[left], below[left], down),
                               glms_vec3_lerp(above[right], below[right], down), x - (float)(int)x);
        }
    }
}

vec3s gn_map_integral(const gn_map *map) {
    double sums[3] = {0};
    for (int row = 0; row < map->height; row++) {
        double solid_angle = gn_map_solid_angle(map, row);
        for (int column = 0; column < map->width; column++)
            for (int c = 0; c < 3; c++)
                sums[c] += solid_angle * gn_map_at(map, column, row)->raw[c];
    }
    return gn_vec3((float)sums[0], (float)sums[1], (float)sums[2]);
}
