/* Approximates a light by Gaussians over gn_sky_uv, and applies a model's Gaussian transfer to it.
 * Thread-safe.
 *
 * Directions lie on a hemi-octahedral square, which has no cut. The surface stores only its difference from
 * an unoccluded point with the same normal, and the ground its difference from an open desk, so smooth
 * regions cost nothing and show no seams. When the light changes, the CPU culls pairs whose three-sigma
 * boxes do not meet, and merges the products of the rest. One draw call splats them into each lightmap. */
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

/* A Gaussian light is a plain value. Its weights are powers: radiance times solid angle. */
typedef struct {
    int count;
    int wide_count; /* This many parts come first, and stand for the map and the wide lobes. */
    gn_splat parts[GN_MAX_LIGHT_SPLATS];
    vec3s directions[GN_MAX_LIGHT_SPLATS]; /* Each part's mean direction, which is shorter than 1. */
} gn_gaussian_light;

/* Converts a light into the frame of an object that is turned by `turn_deg` about +Z, and multiplies it by
 * `gain`. Each lobe is also scaled by its entry in `lobe_shares`, unless that is NULL. The result varies
 * smoothly with these arguments. */
void gn_gaussian_light_of(const gn_light *light, const float *lobe_shares, float turn_deg, vec3s gain,
                          gn_gaussian_light *result);

/* Appends a kernel's outputs to a list. For each part of the kernel, the outputs of the wide light are merged
 * regardless of distance, and those of sharp lobes only where they are close. */
bool gn_gaussian_light_apply(const gn_planar_kernel *kernel, const gn_gaussian_light *light,
                             gn_splats *splats, gn_error *error);

typedef struct {
    /* These borrowed lights are for the direct term and for the other terms. */
    const gn_gaussian_light *direct, *whole;
    vec3s desk_albedo;
    vec3s bounce_gain; /* The factor on the bounce term for a paint that changes the albedo, or 1. */

} gn_gaussian_lighting;

/* Replaces a list's contents with the splats whose sum is the relit map. */
bool gn_gaussian_map_apply(const gn_gaussian_map *map, const gn_gaussian_lighting *lighting,
                           gn_splats *splats, gn_error *error);

/* Writes each site's unoccluded shade: the radiance of a white surface with only the sky and the desk around
 * it. The relit surface map is added to this. */
void gn_unoccluded_shades(const gn_atlas *atlas, const gn_gaussian_map *map,
                          const gn_gaussian_lighting *lighting, vec3s *shades);
