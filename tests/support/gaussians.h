/* Gaussians to test with, and small models whose transfer is made of them. */
#pragma once

#include "scene/model/bake.h"

/* Near the origin, about 1 wide, tilted, and of three positive weights. */
gn_gaussian random_gaussian(int dimensions, gn_random *random);

/* For a bake of a second or so. */
static inline gn_bake_options quick_gaussians(void) {
    return (gn_bake_options){.paths = 256, .texels = 800, .budget_bytes = 12000, .steps = 40};
}
