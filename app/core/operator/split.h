/* Makes a first fit to a tabulated kernel. Points are drawn from the table as if it were a density, and the
 * heaviest cluster is split repeatedly by weighted expectation-maximisation. Thread-safe. */
#pragma once

#include "core/operator/slices.h"

/* Allocates a kernel of up to `count` parts, and of none for a table of zeros. The caller frees it even after
 * failure, which happens only when memory runs out. */
bool gn_kernel_split(const gn_slices *slices, int count, gn_planar_kernel *kernel, gn_error *error);
