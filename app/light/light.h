/* The light around the board, whichever estimator made it: a coarse environment map and a list of lobes.
 * It is as the board's origin sees it; gn_light_at carries it elsewhere. Directions are in the board frame.
 * Radiance is linear and non-negative, in the camera's own exposure.
 *
 * A light is a plain value that owns no memory. Threads may share one that none of them changes. */
#pragma once

#include "core/math/basis.h"
#include "light/lobe.h"

enum { GN_LIGHT_ROWS = 32, GN_LIGHT_COLUMNS = 64, GN_MAX_LOBES = 16 };

typedef struct {
    vec3s radiance[GN_LIGHT_ROWS][GN_LIGHT_COLUMNS]; /* Latitude-longitude map, laid out as a gn_map. */
    gn_lobe lobes[GN_MAX_LOBES];                     /* The strongest sources, strongest first. */
    int lobe_count;

    /* If true, the lobes add to the map, which holds only the smooth remainder. If false, the map holds all
     * the light, and the lobes only describe its brightest parts. */
    bool lobes_apart;
} gn_light;

/* Returns a map that borrows the light's radiance. Do not free the map. */
gn_map gn_light_map(gn_light *light);

/* Returns the unit direction at a position in the map, given in texels from the top left corner. */
vec3s gn_light_direction(float column, float row);

/* Returns the solid angle of one texel in a row, in steradians. */
float gn_light_solid_angle(int row);

/* Returns the number of lobes that add to the map. */
static inline int gn_light_added_lobes(const gn_light *light) {
    return light->lobes_apart ? light->lobe_count : 0;
}

/* Inserts a lobe in order of strength, and drops the weakest if there are more than GN_MAX_LOBES. */
void gn_light_insert_lobe(gn_light *light, gn_lobe lobe);

/* Keeps the `count` strongest lobes, and moves the others into the map. Requires `lobes_apart`. */
void gn_light_keep_lobes(gn_light *light, int count);

void gn_light_scale(gn_light *light, vec3s gain);

bool gn_light_has_near_lobes(const gn_light *light);

/* Returns the light as it arrives at a point, with its lobes in the same order. That is `light` itself if all
 * of them are far, and otherwise `scratch`. */
const gn_light *gn_light_at(const gn_light *light, vec3s point_mm, gn_light *scratch);

/* Expresses a light in another frame, which is shifted along the desk and turned about +Z. */
void gn_light_move(gn_light *light, vec2s new_origin_mm, float new_turn_deg);

/* Returns the shade of the open desk at the origin: the radiance of a white surface that faces +Z with
 * nothing above it. */
vec3s gn_light_desk_shade(const gn_light *light);

/* Returns the share of a desk's sheen from the map that is sharp enough to mirror things. The rest is as good
 * as diffuse. */
static inline float gn_mirror_share(float roughness) {
    return 1 - glm_smoothstep(0.35f, 0.55f, roughness);
}

/* Returns the radiance of the whole sheen that the map alone gives a desk, toward `to_eye`. */
vec3s gn_light_sky_sheen(const gn_light *light, vec3s to_eye, float roughness);

/* Returns the map's radiance that a glossy desk mirrors toward `to_eye`, times gn_mirror_share. */
vec3s gn_light_mirrored_sky(const gn_light *light, vec3s to_eye, float roughness);

/* Returns the radiance of the desk's sheen toward `to_eye`: that part of the map, and the lobes' highlights.
 */
vec3s gn_light_desk_sheen(const gn_light *light, vec3s to_eye, float roughness);

/* Projects the light above the horizon onto a basis, and writes basis->count coefficients. The basis belongs
 * to an object that is turned by `turn_deg` about +Z. */
void gn_light_project(const gn_light *light, const gn_basis *basis, float turn_deg, vec3s *coefficients);

/* Projects as gn_light_project does, into `whole`. Also writes to `rest` the projection without the lobes
 * whose bits are set in `left_out`. */
void gn_light_project_both(const gn_light *light, unsigned left_out, const gn_basis *basis, float turn_deg,
                           vec3s *whole, vec3s *rest);

/* Moves a light toward another by a fraction `share`, from 0 to 1. Lobes that lie close together are
 * interpolated, and the others are cross-faded. The result has `lobes_apart` set. */
void gn_light_blend(gn_light *light, const gn_light *toward, float share);
