/* Fits Gaussians to a tabulated kernel by least squares, on up to four cores. The result does not depend on
 * the number of cores. Thread-safe.
 *
 * core/operator/split.h makes the first 60% of the parts. Adam then refines them on the slices, each in its
 * own whitened frame, and the parts that fit worst are split until there are enough. The descent also uses
 * slices for wide inputs: most real inputs are wide, and an error that hardly shows for a sharp input can
 * dominate for a wide one. */
#pragma once

#include "core/operator/slices.h"
#include "core/threads.h"

typedef struct {
    int count;         /* Maximum number of parts. */
    int steps;         /* Number of steps of gradient descent. 0 keeps the first fit. */
    float widest_blur; /* Standard deviation of the widest inputs, in cells, or 0 for no wide inputs. */
    /* With 0, each step looks at 64 whole slices. Otherwise it looks at so many, but at only half of their
     * rows, and leaves out the Gaussians' faintest tails. That is several times quicker, and fits a few
     * percent worse. */
    int sampled_slices;
    gn_progress progress;
} gn_fit_options;

/* Allocates and fits `kernel`, which the caller frees even after failure. A table of one channel gives three
 * equal channels. Fails if it is cancelled, or memory runs out. */
bool gn_kernel_fit(const gn_slices *slices, const gn_fit_options *options, gn_planar_kernel *kernel,
                   gn_error *error);
