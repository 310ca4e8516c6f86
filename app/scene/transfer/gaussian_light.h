/* A light as Gaussians over gn_sky_uv, and what a model's Gaussian transfer makes of it. Thread-safe. */
#pragma once

#include "core/operator/apply.h"
#include "light/light.h"
#include "scene/transfer/atlas.h"
#include "scene/transfer/gaussian_transfer.h"

enum {
    GN_LIGHT_GRID = 12,
    GN_SKY_FACES = 4,
    GN_MAX_LIGHT_SPLATS = GN_LIGHT_GRID * GN_LIGHT_GRID + GN_SKY_FACES * GN_MAX_LOBES
};

/* A plain value. The weights are powers: radiance times solid angle. */
typedef struct {
    int count;
    int wide_count; /* the first so many are the map and the wide lobes */
    gn_splat parts[GN_MAX_LIGHT_SPLATS];
    vec3s directions[GN_MAX_LIGHT_SPLATS]; /* the mean of each, so not quite of unit length */
} gn_gaussian_light;

/* As an object that is turned about +Z sees it, times a gain. Each lobe counts by its share, or whole if that
 * list is NULL. The result changes smoothly with all of these. */
void gn_gaussian_light_of(const gn_light *light, const float *lobe_shares, float turn_deg, vec3s gain,
                          gn_gaussian_light *result);

/* Adds a kernel's outputs to a list. Those of one part are merged: all the wide light's into one, and the
 * sharp lobes' where they are close. */
bool gn_gaussian_light_apply(const gn_planar_kernel *kernel, const gn_gaussian_light *light,
                             gn_splats *splats, gn_error *error);

typedef struct {
    const gn_gaussian_light *direct, *whole; /* for the first term, and for the others */
    vec3s desk_albedo;
    vec3s bounce_gain; /* for paint */

} gn_gaussian_lighting;

/* Replaces a list with the splats whose sum is the map. */
bool gn_gaussian_map_apply(const gn_gaussian_map *map, const gn_gaussian_lighting *lighting,
                           gn_splats *splats, gn_error *error);

/* What the surface's map is added to: the shade at each site, as if nothing else were there but the desk. */
void gn_open_shades(const gn_atlas *atlas, const gn_gaussian_map *map, const gn_gaussian_lighting *lighting,
                    vec3s *shades);
