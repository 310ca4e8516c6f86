#include "light/sky/dome.h"

void gn_sphere_grid_init(gn_sphere_grid *grid) {
    for (int row = 0, cell = 0; row < GN_LIGHT_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++, cell++) {
            grid->directions[cell] = gn_light_direction((float)column + 0.5f, (float)row + 0.5f);
            grid->solid_angles[cell] = gn_light_solid_angle(row);
        }
}

vec3s gn_dome_mean(const gn_sphere_grid *grid, const vec3s *dome) {
    vec3s sum = gn_grey(0);
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        sum = gn_along(sum, dome[cell], grid->solid_angles[cell] / (2 * GLM_PIf));
    return sum;
}

vec3s gn_dome_ground_shade(const gn_sphere_grid *grid, const vec3s *dome) {
    vec3s sum = gn_grey(0);
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        sum = gn_along(sum, dome[cell], grid->solid_angles[cell] * grid->directions[cell].z / GLM_PIf);
    return sum;
}

void gn_dome_add_sun(const gn_sphere_grid *grid, const gn_lobe *sun, vec3s *dome) {
    const float sharpness = 1 / (1 / sun->sharpness + GN_DOME_SUN_BLUR_RAD * GN_DOME_SUN_BLUR_RAD),
                faintest = -14;
    float shares[GN_DOME_CELLS], total = 0;
    for (int cell = 0; cell < GN_DOME_CELLS; cell++) {
        float exponent = -sharpness / 2 * glms_vec3_distance2(grid->directions[cell], sun->direction);
        shares[cell] = exponent > faintest ? expf(exponent) : 0;
        total += shares[cell] * grid->solid_angles[cell];
    }
    for (int cell = 0; total > 0 && cell < GN_DOME_CELLS; cell++)
        dome[cell] = gn_along(dome[cell], sun->rgb, shares[cell] / total);
}

/* Interpolates with a quadratic B-spline. The map's columns run clockwise. */
void gn_dome_turn(const vec3s *dome, double turn_rad, vec3s *turned) {
    const double shift = remainder(turn_rad / (2 * GLM_PI), 1) * GN_DOME_COLUMNS;
    const float part = (float)(shift - round(shift)),
                weights[] = {(0.5f - part) * (0.5f - part) / 2, 0.75f - part * part,
                             (0.5f + part) * (0.5f + part) / 2};
    const int first = (int)round(shift) - 1 + GN_DOME_COLUMNS;
    for (int cell = 0; cell < GN_DOME_CELLS; cell++) {
        const vec3s *row = dome + cell - cell % GN_DOME_COLUMNS;
        turned[cell] = gn_grey(0);
        for (int i = 0; i < 3; i++)
            turned[cell] = gn_along(turned[cell], row[(cell + first + i) % GN_DOME_COLUMNS], weights[i]);
    }
}

double gn_cells_dot(const vec3s *a, const vec3s *b, int count) {
    double sum = 0;
    for (int cell = 0; cell < count; cell++)
        sum += glms_vec3_dot(a[cell], b[cell]);
    return sum;
}
