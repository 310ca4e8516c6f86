#include "light/light.h"

#include "math/sampling.h"

enum { SKY_ROWS = GN_LIGHT_ROWS / 2 };

vec3s gn_light_direction(float column, float row) {
    return gn_direction_at(cosf(GLM_PIf * row / GN_LIGHT_ROWS), 0.5f - column / GN_LIGHT_COLUMNS);
}

static float z_at_top_of(int row) {
    return cosf(GLM_PIf * (float)row / GN_LIGHT_ROWS);
}

float gn_light_solid_angle(int row) {
    return 2 * GLM_PIf / GN_LIGHT_COLUMNS * (z_at_top_of(row) - z_at_top_of(row + 1));
}

/* The height that halves the row's area, which makes integrals of z exact. */
static float mean_z(int row) {
    return (z_at_top_of(row) + z_at_top_of(row + 1)) / 2;
}

void gn_light_name_lobe(gn_light *light, gn_lobe lobe) {
    int place = light->lobe_count;
    for (; place > 0 && gn_mean3(light->lobes[place - 1].rgb) < gn_mean3(lobe.rgb); place--)
        if (place < GN_MAX_LOBES)
            light->lobes[place] = light->lobes[place - 1];
    if (place < GN_MAX_LOBES)
        light->lobes[place] = lobe;
    light->lobe_count = gn_min(light->lobe_count + 1, GN_MAX_LOBES);
}

vec3s gn_light_desk_shade(const gn_light *light) {
    vec3s shade = gn_grey(0);
    for (int row = 0; row < SKY_ROWS; row++) {
        float weight = gn_light_solid_angle(row) * mean_z(row) / GLM_PIf;
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            shade = gn_along(shade, light->radiance[row][column], weight);
    }
    return shade;
}

void gn_light_project(const gn_light *light, const gn_basis *basis, float turn_deg, vec3s *coefficients) {
    float norms[GN_MAX_BASIS] = {0}, values[GN_MAX_BASIS];
    for (int k = 0; k < basis->count; k++)
        coefficients[k] = gn_grey(0);

    /* The cells are those of the object's frame, so a partition always gets the same ones. The light
     * slides past them, interpolated between columns, and turning changes it smoothly. */
    float shift = -turn_deg / 360;
    shift = (shift - floorf(shift)) * GN_LIGHT_COLUMNS;
    int whole = (int)shift;
    for (int row = 0; row < SKY_ROWS; row++) {
        float solid_angle = gn_light_solid_angle(row), z = mean_z(row);
        const vec3s *cells = light->radiance[row];
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            vec3s radiance =
                glms_vec3_lerp(cells[(column + whole) % GN_LIGHT_COLUMNS],
                               cells[(column + whole + 1) % GN_LIGHT_COLUMNS], shift - (float)whole);
            gn_basis_eval(basis, gn_direction_at(z, 0.5f - ((float)column + 0.5f) / GN_LIGHT_COLUMNS),
                          values);
            for (int k = 0; k < basis->count; k++) {
                coefficients[k] = gn_along(coefficients[k], radiance, solid_angle * values[k]);
                norms[k] += solid_angle * values[k] * values[k];
            }
        }
    }
    for (int k = 0; k < basis->count; k++)
        if (norms[k] > 0)
            coefficients[k] = glms_vec3_divs(coefficients[k], norms[k]);
}
