/* The light around the board, whichever estimator made it. A plain value.
 * Radiance is linear and non-negative, in the camera's own exposure. */
#pragma once

#include "math/basis.h"

enum { GN_LIGHT_ROWS = 32, GN_LIGHT_COLUMNS = 64, GN_MAX_LOBES = 16 };

/* A von Mises-Fisher lobe. */
typedef struct {
    vec3s direction; /* unit length, toward the light */
    vec3s rgb;       /* radiance integrated over solid angle */
    float sharpness; /* the concentration, kappa */
} gn_lobe;

typedef struct {
    /* All the light. Latitude-longitude: +Z in the top row, +X in the middle column, and +Y a quarter
     * from the left. */
    vec3s radiance[GN_LIGHT_ROWS][GN_LIGHT_COLUMNS];

    /* Its strongest parts, strongest first. They name light that is in the map, and add none. */
    gn_lobe lobes[GN_MAX_LOBES];
    int lobe_count;
} gn_light;

/* The direction at a place in the map, in cells from its top left corner. */
vec3s gn_light_direction(float column, float row);

/* Of one cell in a row. */
float gn_light_solid_angle(int row);

/* Inserts a lobe by its strength, and drops the weakest beyond GN_MAX_LOBES. */
void gn_light_name_lobe(gn_light *light, gn_lobe lobe);

/* The radiance of a white surface that lies on the open desk. */
vec3s gn_light_desk_shade(const gn_light *light);

/* The basis->count coefficients that best match the light above the horizon, as seen by an object
 * that is turned about +Z. */
void gn_light_project(const gn_light *light, const gn_basis *basis, float turn_deg, vec3s *coefficients);
