#include "light/sky/sun_sky.h"

#include <string.h>

#include "core/math/sampling.h"

enum { TURBIDITY_STEPS = 12 };

/* The sharpness runs from 18, the widest lobe, to 8192, and the turbidity from 1.7 to 20. Beyond that,
 * Preetham's sky is brightest away from the sun. */
const double gn_sun_sky_limits[GN_SUN_SKY_PARAMETERS][2] = {
    {-100, 100}, {0.03, 1.53}, {2.9, 9.01}, {0.54, 3}, {-5, 4}, {-2, 2}, {-3, 2}, {-2, 2}, {-2, 2}};

gn_lobe gn_sun_of(const double *parameters) {
    return (gn_lobe){.direction = gn_direction_at((float)sin(parameters[GN_SUN_ELEVATION]),
                                                  (float)(parameters[GN_SUN_AZIMUTH] / (2 * GLM_PI))),
                     .rgb = glms_vec3_scale(gn_tint(parameters + GN_SUN_RED),
                                            (float)(2 * GLM_PI * exp(parameters[GN_SUN_POWER]))),
                     .sharpness = (float)exp(parameters[GN_SUN_SHARPNESS])};
}

/* Evaluates Perez's formula, with Preetham's coefficients for luminance. */
void gn_preetham_paint(const gn_sphere_grid *grid, const double *parameters, vec3s *dome) {
    const float t = (float)exp(parameters[GN_SKY_TURBIDITY]), a = 0.1787f * t - 1.4630f,
                b = -0.3554f * t + 0.4275f, c = -0.0227f * t + 5.3251f, d = 0.1206f * t - 2.5771f,
                e = -0.0670f * t + 0.3703f;
    const vec3s sun = gn_sun_of(parameters).direction;
    float luminances[GN_DOME_CELLS], by_height = 0, total = 0;
    for (int cell = 0; cell < GN_DOME_CELLS; cell++) {
        if (cell % GN_DOME_COLUMNS == 0)
            by_height = 1 + a * expf(b / grid->directions[cell].z);
        float cosine = glm_clamp(glms_vec3_dot(grid->directions[cell], sun), -1, 1);
        luminances[cell] = by_height * (1 + c * expf(d * acosf(cosine)) + e * cosine * cosine);
        total += luminances[cell] * grid->solid_angles[cell];
    }
    const vec3s colour = glms_vec3_scale(gn_tint(parameters + GN_SKY_RED), 2 * GLM_PIf / total);
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        dome[cell] = glms_vec3_scale(colour, luminances[cell]);
}

/* Returns each channel's dot product of the cells' gradient with the sun alone, or with the sky alone. */
static vec3s effect_of(const gn_sphere_grid *grid, const double *parameters, bool of_sun,
                       const vec3s *cell_gradient) {
    vec3s dome[GN_DOME_CELLS] = {0};
    const gn_lobe sun = gn_sun_of(parameters);
    if (of_sun)
        gn_dome_add_sun(grid, &sun, dome);
    else
        gn_preetham_paint(grid, parameters, dome);
    double sums[3] = {0};
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        for (int c = 0; c < 3; c++)
            sums[c] += dome[cell].raw[c] * cell_gradient[cell].raw[c];
    return gn_vec3((float)sums[0], (float)sums[1], (float)sums[2]);
}

/* The derivatives by power and colour are exact. Those by the first four parameters are central
 * differences. */
void gn_sun_sky_backpropagate(const gn_sphere_grid *grid, const double *parameters,
                              const vec3s *cell_gradient, double *gradient) {
    const double step = 0.004;
    const vec3s sky = effect_of(grid, parameters, false, cell_gradient),
                sun = effect_of(grid, parameters, true, cell_gradient);
    gradient[GN_SUN_POWER] = 3 * gn_mean3(sun);
    gradient[GN_SUN_RED] = sun.x;
    gradient[GN_SUN_BLUE] = sun.z;
    gradient[GN_SKY_RED] = sky.x;
    gradient[GN_SKY_BLUE] = sky.z;
    for (int i = 0; i < GN_SUN_POWER; i++) {
        gradient[i] = 0;
        for (int side = -1; side <= 1; side += 2) {
            double moved[GN_SUN_SKY_PARAMETERS];
            memcpy(moved, parameters, sizeof moved);
            moved[i] += side * step;
            for (int of_sun = i == GN_SUN_SHARPNESS; of_sun <= (i != GN_SKY_TURBIDITY); of_sun++)
                gradient[i] +=
                    side * 3.0 * gn_mean3(effect_of(grid, moved, of_sun, cell_gradient)) / (2 * step);
        }
    }
}

void gn_sun_sky_match(const gn_sphere_grid *grid, const vec3s *dome, const gn_lobe *sun, double *parameters) {
    const vec3s sky = gn_dome_mean(grid, dome);
    const float ratios[] = {sun->rgb.y / (2 * GLM_PIf * sky.y), sun->rgb.x / sun->rgb.y,
                            sun->rgb.z / sun->rgb.y, sky.x / sky.y, sky.z / sky.y};
    parameters[GN_SUN_AZIMUTH] = atan2f(sun->direction.y, sun->direction.x);
    parameters[GN_SUN_ELEVATION] = asinf(sun->direction.z);
    parameters[GN_SUN_SHARPNESS] = logf(sun->sharpness);
    parameters[GN_SKY_TURBIDITY] = 0;
    for (int i = 0; i < GN_COUNT(ratios); i++)
        parameters[GN_SUN_POWER + i] = logf(ratios[i]);
    for (int i = 0; i < GN_SUN_SKY_PARAMETERS; i++)
        parameters[i] = fmin(fmax(parameters[i], gn_sun_sky_limits[i][0]), gn_sun_sky_limits[i][1]);

    const double *range = gn_sun_sky_limits[GN_SKY_TURBIDITY];
    double least = INFINITY, best = range[0];
    for (int i = 0; i <= TURBIDITY_STEPS; i++) {
        vec3s modelled[GN_DOME_CELLS];
        double misfit = 0;
        parameters[GN_SKY_TURBIDITY] = range[0] + (range[1] - range[0]) * i / TURBIDITY_STEPS;
        gn_preetham_paint(grid, parameters, modelled);
        for (int cell = 0; cell < GN_DOME_CELLS; cell++)
            misfit += grid->solid_angles[cell] * fabsf(sky.y * modelled[cell].y - dome[cell].y);
        best = misfit < least ? parameters[GN_SKY_TURBIDITY] : best;
        least = fmin(least, misfit);
    }
    parameters[GN_SKY_TURBIDITY] = best;
}
