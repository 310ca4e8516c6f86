/* Reads real skies, and draws random variations on them as training data. The functions keep no state, so
 * threads may share the skies if each has its own gn_random. */
#pragma once

#include "core/math/sampling.h"
#include "light/sky/sun_sky.h"

enum { GN_MAX_CORPUS_SKIES = 20000 };

/* A real sky is turned so that its main light lies toward +X. */
typedef struct {
    vec3s dome[GN_DOME_CELLS]; /* The sky without its main light, scaled to a mean green of 1. */
    double parameters[GN_SUN_SKY_PARAMETERS]; /* The closest Sun+Sky model, whose sun is the main light. */
    vec3s ground_albedo; /* The ground's albedo, or black if the map has no lower half. */
} gn_real_sky;

/* Reads an environment map. Fails as gn_light_read does. */
bool gn_real_sky_read(const gn_sphere_grid *grid, const char *path, gn_real_sky *sky, gn_error *error);

/* Writes the sky with its sun, scaled to a mean radiance of 1, as light/sky/network.h expects it. */
void gn_real_sky_paint(const gn_sphere_grid *grid, const gn_real_sky *sky, vec3s *dome);

/* Draws a random sky, scaled like gn_real_sky_paint's, and writes its Sun+Sky parameters too. It is one of
 * the real skies with its sun moved and its colours changed, or a mix of two, or Preetham's sky under clouds
 * and behind a skyline. `count` must be at least 1. */
void gn_random_sky(const gn_sphere_grid *grid, const gn_real_sky *skies, int count, gn_random *random,
                   double parameters[GN_SUN_SKY_PARAMETERS], vec3s *dome);
