/* Applies a planar kernel to a mixture: culls the pairs, finds their outputs, and merges those. Thread-safe.
 */
#pragma once

#include "core/operator/planar.h"

/* Owns its parts. Zeroed, it is empty. */
typedef struct {
    int count, capacity;
    gn_splat *parts;
} gn_splats;

void gn_splats_free(gn_splats *splats);

typedef struct {
    bool keep_all; /* cull nothing */

    /* The outputs of one part, for inputs in a row, are merged while they lie within so many deviations of
     * the first. 0 merges none, and INFINITY leaves one for each GN_BATCH inputs. Such inputs must not differ
     * in sign.
     */
    float merge_sigmas;
} gn_apply_options;

/* Adds the outputs for all the inputs to a list. */
bool gn_planar_apply(const gn_planar_kernel *kernel, const gn_splat *inputs, int input_count,
                     gn_apply_options options, gn_splats *outputs, gn_error *error);
