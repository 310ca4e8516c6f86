/* Fits Gaussians to a kernel's table by least squares, on up to four cores. The result does not depend on how
 * many there are.
 *
 * core/operator/split.h makes the first parts. They then descend the error of slices, drawn at random, and
 * those that fit worst are divided until there are enough. Slices for wide inputs are drawn too: most real
 * inputs are wide, and an error that sharp ones hardly show can be all that is left of theirs. */
#pragma once

#include "core/operator/slices.h"
#include "core/threads.h"

typedef struct {
    int count;         /* of parts, at most */
    int steps;         /* of the descent; 0 leaves the first fit */
    float widest_blur; /* of the wide inputs, in cells; 0 for none */
    gn_progress progress;
} gn_fit_options;

/* A grey table gives equal channels. Free the kernel whether or not this succeeds. */
bool gn_kernel_fit(const gn_slices *slices, const gn_fit_options *options, gn_planar_kernel *kernel,
                   gn_error *error);
