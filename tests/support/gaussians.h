/* Provides random Gaussians for tests, and options for quick bakes of Gaussian transfer. */
#pragma once

#include "scene/model/bake.h"

/* Returns a tilted Gaussian near the origin, about 1 wide, with three positive weights. */
gn_gaussian random_gaussian(int dimensions, gn_random *random);

/* Returns options for a bake that takes about a second. */
static inline gn_bake_options quick_gaussians(void) {
    return (gn_bake_options){.paths = 256, .texels = 800, .budget_bytes = 12000, .steps = 40};
}
