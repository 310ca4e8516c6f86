/* Computes the light that bounces between the sheet, the object and the desk. Each patch is linked to the
 * surfaces that its rays hit. The links are read-only once made, so threads may share them. */
#pragma once

#include "light/solver/patch_set.h"

typedef struct gn_bounce gn_bounce;

/* Traces the links, and keeps no pointer to the patch set. Returns NULL if memory runs out. */
gn_bounce *gn_bounce_create(const gn_patch_set *patch_set, gn_error *error);
void gn_bounce_destroy(gn_bounce **bounce);

/* Takes one step of radiosity, and writes each patch's bounced shade to `shades`. `radiances` has an entry
 * for each patch. `margin` is the radiance of the page where it has no patch, and `desk` is the radiance of
 * the desk around the page. */
void gn_bounce_gather(const gn_bounce *bounce, const vec3s *radiances, vec3s margin, vec3s desk,
                      vec3s *shades);
