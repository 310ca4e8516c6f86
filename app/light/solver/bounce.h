/* Light that reaches a patch off the stage itself: each patch's links to the patches that it sees, and to the
 * desk beyond them. Read-only once made. */
#pragma once

#include "light/solver/stage.h"

typedef struct gn_bounce gn_bounce;

gn_bounce *gn_bounce_create(const gn_stage *stage, gn_error *error);
void gn_bounce_destroy(gn_bounce **bounce);

/* One step of radiosity: each patch's shade from the radiance of the others, of the page's margin, and of the
 * desk around the page. */
void gn_bounce_gather(const gn_bounce *bounce, const vec3s *radiances, vec3s margin, vec3s desk,
                      vec3s *shades);
