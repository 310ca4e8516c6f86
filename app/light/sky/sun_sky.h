/* The Sun+Sky model (Calian's thesis, section 5.3.3.3). Its sky has one colour, and the luminance of
 * Preetham, Shirley and Smits, "A Practical Analytic Model for Daylight". Its sun is a von Mises-Fisher lobe
 * of another colour. The functions keep no state, so any thread may call them. */
#pragma once

#include "light/sky/dome.h"

/* These index every `parameters` array. Without its sun, the sky's green has a mean of 1. */
typedef enum {
    GN_SUN_AZIMUTH,   /* Radians anticlockwise from +X. */
    GN_SUN_ELEVATION, /* Radians above the horizon. */
    GN_SUN_SHARPNESS, /* Logarithm of the lobe's sharpness. */
    GN_SKY_TURBIDITY, /* Logarithm of Preetham's turbidity. */
    GN_SUN_POWER,     /* Logarithm of the sun's power over the sky's, in green. */
    GN_SUN_RED,       /* Logarithm of the sun's red over its green. */
    GN_SUN_BLUE,      /* Logarithm of the sun's blue over its green. */
    GN_SKY_RED,       /* Logarithm of the sky's red over its green. */
    GN_SKY_BLUE,      /* Logarithm of the sky's blue over its green. */
    GN_SUN_SKY_PARAMETERS
} gn_sun_sky_parameter;

/* Holds the lower and upper bound of each parameter. */
extern const double gn_sun_sky_limits[GN_SUN_SKY_PARAMETERS][2];

gn_lobe gn_sun_of(const double *parameters);

/* Overwrites the dome with the sky alone, without the sun. */
void gn_preetham_paint(const gn_sphere_grid *grid, const double *parameters, vec3s *dome);

/* Backpropagates: given a cost's gradient by the cells of a dome that holds both sky and sun, writes its
 * gradient by the parameters. */
void gn_sun_sky_backpropagate(const gn_sphere_grid *grid, const double *parameters,
                              const vec3s *cell_gradient, double *gradient);

/* Writes the parameters, within their limits, that best match a sun and a dome that does not hold that
 * sun. */
void gn_sun_sky_match(const gn_sphere_grid *grid, const vec3s *dome, const gn_lobe *sun, double *parameters);
