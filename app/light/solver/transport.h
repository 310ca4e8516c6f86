/* The stage's ray-traced transport: the shade at every patch from light in any direction, before it bounces.
 * A lobe is a weighted sum over the cells of a sky grid, so its response and the slopes of that are smooth in
 * its direction and spread. The coarsest grid is traced at once, and finer cells when a lobe first needs
 * them. Use it from one thread at a time. */
#pragma once

#include "light/solver/sky_grid.h"
#include "light/solver/stage.h"

typedef struct gn_patch_transport gn_patch_transport;

/* The coarsest and the finest grid show no narrower lobes than these. */
#define GN_COARSE_SPREAD_RAD 0.051f
#define GN_FINEST_SPREAD_RAD 0.0065f

/* The stage is borrowed, and must not change. A `cached` table takes the coarsest grid's rays from the cache,
 * or leaves them there. */
gn_patch_transport *gn_patch_transport_create(const gn_stage *stage, bool cached, gn_error *error);
void gn_patch_transport_destroy(gn_patch_transport **table);

/* A patch's GN_BUMPS shades, from unit radiance in each bump. */
const float *gn_transport_of_bumps(const gn_patch_transport *table, int patch);

/* The open desk's; they sum to 1. */
const float *gn_open_transport_of_bumps(const gn_patch_transport *table);

/* For each patch, the shade from a lobe of unit power; then its slopes as the lobe moves along the first two
 * axes of gn_frame_around(direction), and with the logarithm of its spread. */
bool gn_transport_of_lobe(gn_patch_transport *table, vec3s direction, float spread_rad, vec4s *shades,
                          gn_error *error);

/* The direction in which a new light would best cut the weighted squares of the residuals (matching pursuit),
 * outside the cones of 10 degrees around those in `barred`. Returns the cut, or 0 if there is none. */
float gn_best_new_direction(const gn_patch_transport *table, const float *residuals, const float *weights,
                            const vec3s *barred, int barred_count, vec3s *direction);
