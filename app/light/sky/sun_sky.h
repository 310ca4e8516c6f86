/* The Sun+Sky model (the thesis, section 5.3.3.3): the sky's luminance of Preetham, Shirley and Smits, "A
 * Practical Analytic Model for Daylight", in one colour, and a von Mises-Fisher sun in another. */
#pragma once

#include "light/sky/dome.h"

/* Angles are in radians, and the rest are logarithms. Without its sun, the sky's green has a mean of 1. */
typedef enum {
    GN_SUN_AZIMUTH,
    GN_SUN_ELEVATION,
    GN_SUN_SHARPNESS,
    GN_SKY_TURBIDITY,
    GN_SUN_POWER, /* its green's, over the sky's */
    GN_SUN_RED,   /* this and the next three are over the green */
    GN_SUN_BLUE,
    GN_SKY_RED,
    GN_SKY_BLUE,
    GN_SUN_SKY_PARAMETERS
} gn_sun_sky_parameter;

/* The least and the most of each. */
extern const double gn_sun_sky_limits[GN_SUN_SKY_PARAMETERS][2];

gn_lobe gn_sun_of(const double *parameters);

/* Without the sun. */
void gn_preetham_paint(const gn_sphere_grid *grid, const double *parameters, vec3s *dome);

/* Turns a cost's slopes by the cells of sky and sun together into those by the parameters. */
void gn_sun_sky_pull(const gn_sphere_grid *grid, const double *parameters, const vec3s *cell_slopes,
                     double *slopes);

/* The parameters that come closest to a dome and a sun that is not in it. */
void gn_sun_sky_match(const gn_sphere_grid *grid, const vec3s *dome, const gn_lobe *sun, double *parameters);
