/* The light around the board, whichever estimator made it. A plain value.
 * Radiance is linear and non-negative, in the camera's own exposure. */
#pragma once

#include "core/math/basis.h"
#include "light/lobe.h"

enum { GN_LIGHT_ROWS = 32, GN_LIGHT_COLUMNS = 64, GN_MAX_LOBES = 16 };

typedef struct {
    vec3s radiance[GN_LIGHT_ROWS][GN_LIGHT_COLUMNS]; /* laid out as a gn_map */
    gn_lobe lobes[GN_MAX_LOBES];                     /* the strongest lights, strongest first */
    int lobe_count;

    /* If set, the lobes add to the map, which holds only the smooth remainder. If not, they merely name
     * light that is in it. */
    bool lobes_apart;
} gn_light;

/* The light's own radiance, borrowed. */
gn_map gn_light_map(gn_light *light);

/* The direction at a place in the map, in cells from its top left corner. */
vec3s gn_light_direction(float column, float row);

/* Of one cell in a row. */
float gn_light_solid_angle(int row);

/* How many lobes add to the map. */
static inline int gn_light_added_lobes(const gn_light *light) {
    return light->lobes_apart ? light->lobe_count : 0;
}

/* Inserts a lobe by its strength, and drops the weakest beyond GN_MAX_LOBES. */
void gn_light_name_lobe(gn_light *light, gn_lobe lobe);

/* Moves all but so many of the strongest lobes into the map. The lobes must be apart. */
void gn_light_keep_lobes(gn_light *light, int count);

void gn_light_scale(gn_light *light, vec3s gain);

/* The radiance of a white surface that lies on the open desk. */
vec3s gn_light_desk_shade(const gn_light *light);

/* The basis->count coefficients that best match the light above the horizon, as seen by an object
 * that is turned about +Z. */
void gn_light_project(const gn_light *light, const gn_basis *basis, float turn_deg, vec3s *coefficients);

/* The same, and beside it the same for the light without the lobes whose bits are set in `left_out`. */
void gn_light_project_both(const gn_light *light, unsigned left_out, const gn_basis *basis, float turn_deg,
                           vec3s *whole, vec3s *rest);

/* Moves a light a share of the way to another. Lobes that lie close glide, and the others fade. */
void gn_light_blend(gn_light *light, const gn_light *toward, float share);
