/* A first fit to a kernel. Points are drawn from its table as if it were a density, and the heaviest cluster
 * is split again and again by weighted expectation-maximisation. */
#pragma once

#include "core/operator/slices.h"

/* Gives up to `count` parts, and none for a table of zeros. Free the kernel whether or not this succeeds. */
bool gn_kernel_split(const gn_slices *slices, int count, gn_planar_kernel *kernel, gn_error *error);
