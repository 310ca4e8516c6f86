/* Real skies, and endless variations on them to learn from. */
#pragma once

#include "core/math/sampling.h"
#include "light/sky/sun_sky.h"

enum { GN_MAX_CORPUS_SKIES = 20000 };

/* Turned so that its main light is toward +X, and scaled to a mean of 1 without that light. */
typedef struct {
    vec3s dome[GN_DOME_CELLS];
    double parameters[GN_SUN_SKY_PARAMETERS]; /* their sun is that light */
    vec3s ground_albedo;                      /* black if the map has no lower half */
} gn_real_sky;

bool gn_real_sky_read(const gn_sphere_grid *grid, const char *path, gn_real_sky *sky, gn_error *error);

/* These give domes as light/sky/network.h sees them. */
void gn_real_sky_paint(const gn_sphere_grid *grid, const gn_real_sky *sky, vec3s *dome);

/* One of the skies, with its sun moved and its colours changed; or a mix of two; or Preetham's under clouds
 * and behind a skyline. */
void gn_draw_sky(const gn_sphere_grid *grid, const gn_real_sky *skies, int count, gn_random *random,
                 double parameters[GN_SUN_SKY_PARAMETERS], vec3s *dome);
