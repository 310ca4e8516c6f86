/* Ray-traced direct light transport: the shade at every patch from light in any direction, before it bounces.
 * A lobe is a weighted sum over the cells of a sky grid, so its shades and their derivatives are smooth in
 * its direction and spread. Each patch sees a near lamp in a direction of its own, and weights the cells for
 * that. The coarsest grid is traced on creation, and finer cells when a lobe first needs
 * them. Use a transport from one thread at a time. */
#pragma once

#include "light/lobe.h"
#include "light/solver/patch_set.h"
#include "light/solver/sky_grid.h"

typedef struct gn_patch_transport gn_patch_transport;

/* These are the narrowest spreads that the coarsest and the finest grid can represent. */
#define GN_COARSE_SPREAD_RAD 0.051f
#define GN_FINEST_SPREAD_RAD 0.0065f

/* The patch set is borrowed, and must not change while the transport lives. If `cached`, the coarsest grid's
 * rays are loaded from the disk cache, or traced and stored there. Returns NULL if memory runs out. */
gn_patch_transport *gn_patch_transport_create(const gn_patch_set *patch_set, bool cached, gn_error *error);
void gn_patch_transport_destroy(gn_patch_transport **table);

/* Returns a patch's GN_BUMPS shades, from unit radiance in each bump. The transport owns the array. */
const float *gn_transport_of_bumps(const gn_patch_transport *table, int patch);

/* Returns the open desk's GN_BUMPS shades, which sum to 1. The transport owns the array. */
const float *gn_open_transport_of_bumps(const gn_patch_transport *table);

/* A far light falls off from its centre as a Gaussian. A lamp is evenly bright up to its rim, for which a
 * super-Gaussian of order 2 stands in. Both have the lobe's variance. */
typedef enum { GN_PROFILE_GAUSSIAN, GN_PROFILE_LAMP } gn_lobe_profile;

/* Writes a vector for each patch. Its x is the shade from a lobe of unit power. Its y and z are that shade's
 * derivatives as the lobe moves along the first two axes of gn_frame_around(direction), and its w is the
 * derivative by the logarithm of the spread. Fails only if memory runs out. */
bool gn_transport_of_lobe(gn_patch_transport *table, const gn_lobe *lobe, gn_lobe_profile profile,
                          vec4s *shades, gn_error *error);

/* Returns the derivative of a patch's shade by the lobe's nearness. `frame` is around the lobe's direction,
 * and `shade` is the patch's vector from above. */
float gn_shade_by_nearness(const gn_lobe *lobe, const mat3s *frame, vec3s point_mm, vec4s shade);

/* Finds the direction in which a new light would most reduce the weighted sum of squared residuals (matching
 * pursuit). Directions within 10 degrees of one in `barred` are skipped. Returns the reduction, or 0 if no
 * direction helps, in which case `direction` is not written. */
float gn_best_new_direction(const gn_patch_transport *table, const float *residuals, const float *weights,
                            const vec3s *barred, int barred_count, vec3s *direction);
