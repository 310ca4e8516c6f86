#include "scene/gather/ambient.h"

#include "scene/transfer/atlas.h"

/* Inverts gn_octahedral_uv, at a node of the grid of shades. */
static vec3s normal_at(int column, int row) {
    const float x = 2 * (float)column / (GN_SHADE_NODES - 1) - 1,
                y = 2 * (float)row / (GN_SHADE_NODES - 1) - 1, z = 1 - fabsf(x) - fabsf(y);
    return gn_unit(z >= 0 ? gn_vec3(x, y, z)
                          : gn_vec3(copysignf(1 - fabsf(y), x), copysignf(1 - fabsf(x), y), z));
}

/* `cells` holds each cell's direction times its solid angle, in any unit. The cosine-weighted mean of the sky
 * is scaled by the exact form factor, so that the grid's coarseness cancels. */
static vec3s sky_shade(const gn_ambient *ambient, const vec3s cells[GN_SKY_CELLS], vec3s normal) {
    vec3s sum = gn_grey(0);
    float total = 1e-6f;
    for (int cell = 0; cell < GN_SKY_CELLS; cell++) {
        const float weight = glm_max(glms_vec3_dot(cells[cell], normal), 0);
        sum = gn_along(sum, ambient->sky[cell], weight);
        total += weight;
    }
    return glms_vec3_scale(sum, (1 - gn_desk_in_view(normal)) / total);
}

void gn_ambient_set(gn_ambient *ambient, const gn_light *light, unsigned key_lobes,
                    const gn_local_light *local, vec3s desk_albedo) {
    const gn_basis basis = gn_basis_cells(GN_SKY_CELLS_ACROSS);
    vec3s whole[GN_SKY_CELLS], cells[GN_SKY_CELLS];
    gn_light_project_both(light, key_lobes, &basis, 0, whole, ambient->sky);
    for (int cell = 0; cell < GN_SKY_CELLS; cell++) {
        const int column = cell % GN_SKY_CELLS_ACROSS, row = cell / GN_SKY_CELLS_ACROSS;
        const vec3s direction = gn_sky_direction(
            glms_vec2_divs(gn_vec2((float)column + 0.5f, (float)row + 0.5f), GN_SKY_CELLS_ACROSS));
        cells[cell] = glms_vec3_scale(direction, gn_sky_jacobian(direction));
    }
    /* A surface that faces up must get exactly what the key lights leave of the open desk's shade. */
    const vec3s gain = glms_vec3_div(gn_key_lights_remainder(local->keys),
                                     glms_vec3_maxv(sky_shade(ambient, cells, gn_vec3(0, 0, 1)),
                                                    glms_vec3_scale(local->desk_shade, 1e-4f)));
    for (int cell = 0; cell < GN_SKY_CELLS; cell++)
        ambient->sky[cell] = glms_vec3_mul(ambient->sky[cell], gain);
    ambient->desk = desk_albedo;
    for (int row = 0; row < GN_SHADE_NODES; row++)
        for (int column = 0; column < GN_SHADE_NODES; column++) {
            const vec3s normal = normal_at(column, row);
            ambient->shades[row][column] =
                gn_along(sky_shade(ambient, cells, normal), desk_albedo, gn_desk_in_view(normal));
        }
}
